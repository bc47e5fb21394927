"""Books a dishwasher, and follows it until it is done.

Usage: meter.py [HOST:PORT [DURATION_SECONDS WINDOW_SECONDS]]
docs/meters.md says how to generate the gridlevel.v1 modules.
"""

import queue
import random
import sys
import time
import uuid

import grpc
from gridlevel.v1 import booking_pb2, meter_pb2, meter_pb2_grpc

# A proxy that resets an idle stream causes one of the last three.
RETRY = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.RESOURCE_EXHAUSTED,
         grpc.StatusCode.CANCELLED, grpc.StatusCode.INTERNAL, grpc.StatusCode.UNKNOWN)
KEEPALIVE = [("grpc.keepalive_time_ms", 30_000), ("grpc.http2.max_pings_without_data", 0)]


def confirmation(booking: booking_pb2.Booking) -> meter_pb2.ConnectRequest:
    """Says that a move was heard. A device sends it once its timer is set.

    One that has already switched on sends a StartReport instead, and does not run again.
    """
    heard = meter_pb2.Confirmation(meter_id=booking.meter_id, request_id=booking.request_id, start=booking.start)
    return meter_pb2.ConnectRequest(zone="default", commands=[meter_pb2.Command(tag=2, confirm=heard)])


def follow(address: str, message: meter_pb2.ConnectRequest) -> None:
    """Sends the message, and prints each state of its request until the last."""
    outbox: queue.Queue[meter_pb2.ConnectRequest] = queue.Queue()
    outbox.put(message)
    with grpc.insecure_channel(address, KEEPALIVE) as channel:
        try:
            for response in meter_pb2_grpc.MeterServiceStub(channel).Connect(iter(outbox.get, None)):
                for update in response.updates:
                    if update.answer.HasField("rejected"):
                        sys.exit(update.answer.rejected.rejection.message)
                    booking = (update.event if update.HasField("event") else update.answer).booking
                    if booking.request_id != message.commands[0].submit.request.request_id:
                        continue
                    state = booking_pb2.State.Name(booking.state)
                    firm = "firm" if booking.firm else "planned"
                    print(state, firm, "start", booking.start.ToJsonString(), flush=True)
                    if booking.HasField("previous_start"):
                        outbox.put(confirmation(booking))
                    if booking.state in (booking_pb2.STATE_DONE, booking_pb2.STATE_CANCELLED):
                        return
        finally:
            outbox.put(None)


def main() -> None:
    address = sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1:50051"
    duration, window = map(int, sys.argv[2:4] or (90 * 60, 8 * 3600))
    message = meter_pb2.ConnectRequest(zone="default")
    submission = message.commands.add(tag=1).submit
    submission.moves = booking_pb2.MOVES_CONFIRMED
    request = submission.request
    request.meter_id = "house-17"
    request.request_id = f"dishes-{uuid.uuid4()}"
    request.deadline.FromSeconds(int(time.time()) + window)
    request.duration.FromSeconds(duration)
    request.power_watts = 2000

    # The same request again books nothing and returns its current state, so resending resumes.
    while True:
        try:
            return follow(address, message)
        except grpc.RpcError as error:
            if error.code() not in RETRY:
                sys.exit(error.details())
            print("connecting again:", error.details(), file=sys.stderr)
            time.sleep(random.uniform(0.5, 2))


if __name__ == "__main__":
    main()
