// Asks for what a car can get, and reports when it is full: here, after a second.
// It polls, as a device without a stream does. Usage: npm ci, then node charger.mjs [HOST:PORT]

import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const includeDirs = [fileURLToPath(new URL("../../proto", import.meta.url))];
const api = protoLoader.loadSync("gridlevel/v1/meter.proto", { includeDirs, longs: Number, enums: String });
const { MeterService } = grpc.loadPackageDefinition(api).gridlevel.v1;
const client = new MeterService(process.argv[2] ?? "127.0.0.1:50051", grpc.credentials.createInsecure());
const now = () => Math.floor(Date.now() / 1000);
const text = (time) => new Date(time.seconds * 1000).toISOString();

async function call(method, message) {
  const { answer } = await promisify(client[method]).call(client, message);
  if (answer.rejected) throw new Error(answer.rejected.rejection.message);
  return answer.booking;
}

const ids = { meterId: "bay-4", requestId: `car-${randomUUID()}` };
const request = {
  ...ids,
  deadline: { seconds: now() + 4 * 3600 },
  energyWattHours: 50_000,
  powerWatts: 11_000,
  bestEffort: true,
};

// The same request again books nothing, and returns its current state.
let booking;
while ((booking = await call("submit", { submission: { request } })).state !== "STATE_RUNNING") {
  if (["STATE_DONE", "STATE_CANCELLED"].includes(booking.state)) throw new Error("no run");
  await sleep(1000);
}
console.log("on from", text(booking.start), "to", text(booking.end));

await sleep(1000);
booking = await call("reportEnd", { report: { ...ids, end: { seconds: now() }, ending: "ENDING_FINISHED" } });
console.log("full at", text(booking.end));
