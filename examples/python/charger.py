"""Asks for what a car can get, and reports when it is full: here, after a second.

It polls, as a device without a stream does. Usage: charger.py [HOST:PORT]
docs/meters.md says how to generate the gridlevel.v1 modules.
"""

import sys
import time
import uuid

import grpc
from gridlevel.v1 import booking_pb2, meter_pb2, meter_pb2_grpc


def booking_in(answer: meter_pb2.Answer) -> booking_pb2.Booking:
    if answer.HasField("rejected"):
        sys.exit(answer.rejected.rejection.message)
    return answer.booking


def main() -> None:
    channel = grpc.insecure_channel(sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1:50051")
    controller = meter_pb2_grpc.MeterServiceStub(channel)
    request = booking_pb2.PowerRequest(meter_id="bay-4", request_id=f"car-{uuid.uuid4()}", best_effort=True,
                                       energy_watt_hours=50_000, power_watts=11_000)
    request.deadline.FromSeconds(int(time.time()) + 4 * 3600)
    call = meter_pb2.SubmitRequest(submission=meter_pb2.Submission(request=request))

    # The same request again books nothing, and returns its current state.
    while (booking := booking_in(controller.Submit(call).answer)).state != booking_pb2.STATE_RUNNING:
        if booking.state in (booking_pb2.STATE_DONE, booking_pb2.STATE_CANCELLED):
            sys.exit("no run")
        time.sleep(1)
    print("on from", booking.start.ToJsonString(), "to", booking.end.ToJsonString())

    time.sleep(1)
    report = meter_pb2.EndReport(meter_id=request.meter_id, request_id=request.request_id,
                                 ending=booking_pb2.ENDING_FINISHED)
    report.end.GetCurrentTime()
    booking = booking_in(controller.ReportEnd(meter_pb2.ReportEndRequest(report=report)).answer)
    print("full at", booking.end.ToJsonString())


if __name__ == "__main__":
    main()
