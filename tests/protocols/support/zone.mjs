// A controller on a manual clock, and the bridges to it, all of which end with the test. Times are
// Unix seconds.
import assert from 'node:assert/strict';
import {rmSync, writeFileSync} from 'node:fs';
import {join} from 'node:path';

import {Api, Service, makeFolder, run, until} from './programs.mjs';

export const MINUTE = 60;
export const HOUR = 3600;
export const EVENING = Date.parse('2027-01-04T18:00:00Z') / 1000;

export const stamp = (seconds) => new Date(seconds * 1000).toISOString();

export class Zone {
  #cleanups = [];

  static async start(test, {controllerFlags = [], now = EVENING, realClock = false} = {}) {
    const zone = new this();
    zone.now = now;
    zone.realClock = realClock;
    if (realClock) Object.defineProperty(zone, 'now', {get: () => Date.now() / 1000});
    zone.folder = makeFolder();
    test.after(() => zone.#close());
    const clock = realClock ? 'real' : 'manual';
    zone.controller = await new Service('gridleveld', ['--clock', clock, '--notice', '30s', ...controllerFlags], zone.folder).start();
    zone.api = new Api(zone.controller.addresses.grpc);
    if (!realClock) await zone.setClock(now);
    return zone;
  }

  // They run last to first.
  onClose(cleanup) { this.#cleanups.unshift(cleanup); }

  async #close() {
    const failures = [];
    for (const cleanup of this.#cleanups) await Promise.resolve().then(cleanup).catch((failure) => failures.push(failure));
    this.api?.close();
    await this.controller?.stop();
    rmSync(this.folder, {recursive: true});
    if (failures.length > 0) throw failures[0];
  }

  // It must be running as the test ends, and then stop cleanly.
  async addBridge(command, args) {
    const bridge = await new Service('gridlevel-bridge', [command, '--server', this.controller.addresses.grpc, ...args], this.folder).start();
    this.onClose(async () => assert.equal(bridge.running ? await bridge.stop('SIGTERM') : undefined, 0, bridge.log));
    return bridge;
  }

  // Whether a bridge with these metrics knows the time, and has no command under way.
  isFollowedBy(metric) {
    const reachable = metric('gridlevel_bridge_zone_reachable');
    const knowsTime = this.realClock || metric('gridlevel_bridge_zone_time_seconds') === this.now * reachable;
    const follows = this.controller.running ? reachable > 0 && knowsTime : reachable === 0;
    return follows && metric('gridlevel_bridge_pending_commands') === 0;
  }

  async setClock(time) {
    this.now = time;
    if (this.controller.running) await this.api.call('AdvanceClock', {time: {seconds: time}});
  }

  write(name, text) {
    writeFileSync(join(this.folder, name), text);
    return join(this.folder, name);
  }

  cli(...args) { return run('gridlevel', [...args, '--server', this.controller.addresses.grpc], this.folder); }

  // Makes these the only cheap hours, and worth the wait.
  async cheapFrom(time, hours = 2) {
    await this.api.call('UpdateZone', {settings: {deliveryWeight: 1}});
    const at = (seconds, value) => ({time: {seconds}, value});
    const points = [at(EVENING - 48 * HOUR, 1e5), at(time, 1), at(time + hours * HOUR, 1e5), at(time + 99 * HOUR, 1e5)];
    await this.api.call('SetSeries', {kind: 'SERIES_KIND_PRICE', points});
  }

  // As pairs of the hours from EVENING and the value, which is null where none is known.
  async series(kind, which = {}) {
    const {points} = await this.api.call('GetSeries', {kind: `SERIES_KIND_${kind}`, ...which});
    return points.map(({time, value = null}) => [time ? (time.seconds - EVENING) / HOUR : -Infinity, value]);
  }

  // In the order in which they were made.
  async bookings(meterId = '') {
    const {bookings} = await this.api.call('ListBookings', {meterId});
    return bookings.sort((a, b) => a.request.release?.seconds - b.request.release?.seconds).map((booking) => ({
      ...booking,
      state: booking.state.replace('STATE_', ''),
      start: booking.start?.seconds,
      end: booking.end?.seconds,
      deadline: booking.request.deadline.seconds,
      watts: booking.request.powerWatts,
      kilowattHours: Math.round(booking.request.powerWatts * booking.request.duration?.seconds / 3.6e5) / 10,
    }));
  }

  async onlyBooking(meterId) {
    const bookings = await this.bookings(meterId);
    assert.equal(bookings.length, 1);
    return bookings[0];
  }

  async openBookings(meterId) { return (await this.bookings(meterId)).filter(({state}) => state !== 'DONE' && state !== 'CANCELLED'); }

  async openBooking(meterId) {
    const open = await this.openBookings(meterId);
    assert.equal(open.length, 1);
    return open[0];
  }
}

export const untilLogged = (service, pattern) => until(`${pattern} in the log`, () => pattern.test(service.log))
    .catch((error) => assert.fail(`${error.message}:\n${service.log}`));
