// Books a dishwasher, and follows it until it is done.
// Usage: npm ci, then node meter.mjs [HOST:PORT [PROTO_DIRECTORY]]

import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const [address = "127.0.0.1:50051", protos = fileURLToPath(new URL("../../proto", import.meta.url))] =
  process.argv.slice(2);
const { MeterService } = grpc.loadPackageDefinition(
  protoLoader.loadSync("gridlevel/v1/meter.proto", { includeDirs: [protos], longs: Number, enums: String }),
).gridlevel.v1;

const request = {
  meterId: "house-17",
  requestId: `dishes-${randomUUID()}`,
  deadline: { seconds: Math.floor(Date.now() / 1000) + 8 * 3600 },
  duration: { seconds: 90 * 60 },
  powerWatts: 2000,
};

// Sends the request, and prints each of its states until the last.
async function follow(client) {
  const stream = client.connect();
  stream.write({ zone: "default", commands: [{ tag: 1, submit: { request, moves: "MOVES_CONFIRMED" } }] });
  for await (const { updates } of stream) {
    for (const { answer, event } of updates) {
      if (answer?.rejected) throw new Error(answer.rejected.rejection.message);
      const booking = (answer ?? event)?.booking;
      if (booking?.requestId !== request.requestId) continue;
      const start = new Date(booking.start.seconds * 1000).toISOString();
      console.log(booking.state, booking.firm ? "firm" : "planned", "start", start);
      if (booking.previousStart) {
        // A device says that it heard the move once its timer is set. One that has already
        // switched on sends reportStart instead, and does not run again.
        const confirm = { meterId: request.meterId, requestId: request.requestId, start: booking.start };
        stream.write({ zone: "default", commands: [{ tag: 2, confirm }] });
      }
      if (["STATE_DONE", "STATE_CANCELLED"].includes(booking.state)) return;
    }
  }
}

// A proxy that resets an idle stream causes one of the last three.
const RETRY = ["UNAVAILABLE", "RESOURCE_EXHAUSTED", "CANCELLED", "INTERNAL", "UNKNOWN"];

// The same request again books nothing and returns its current state, so resending resumes.
const client = new MeterService(address, grpc.credentials.createInsecure(), {
  "grpc.keepalive_time_ms": 30_000,
});
for (;;) {
  try {
    await follow(client);
    process.exit(0);
  } catch (error) {
    console.error(error.message);
    if (!RETRY.includes(grpc.status[error.code])) process.exit(1);
    await sleep(500 + 1500 * Math.random());
  }
}
