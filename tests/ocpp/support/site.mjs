// A controller on a manual clock, a bridge and chargers, all of which end with the test.
import assert from 'node:assert/strict';
import {rmSync, writeFileSync} from 'node:fs';
import {join} from 'node:path';

import {Charger} from './charger.mjs';
import {Api, Service, makeFolder, run, until} from './programs.mjs';

export const MINUTE = 60;
export const HOUR = 3600;
export const EVENING = Date.parse('2027-01-04T18:00:00Z') / 1000;
// How finely the chargers' power is followed.
const SECONDS_PER_SAMPLE = 10;

export class Site {
  chargers = [];
  // Called for each sample, with the watts of each charger, the time and the length.
  onSample = () => {};

  // `flags` and `config` are the bridge's.
  static async start(test, {flags = [], config = '', controllerFlags = [], now = EVENING, realClock = false} = {}) {
    const site = new Site();
    site.now = now;
    site.realClock = realClock;
    if (realClock) Object.defineProperty(site, 'now', {get: () => Date.now() / 1000});
    site.folder = makeFolder();
    test.after(() => site.#close());
    const clock = realClock ? 'real' : 'manual';
    site.controller = await new Service('gridleveld', ['--clock', clock, '--notice', '30s', ...controllerFlags], site.folder).start();
    const server = site.controller.addresses.grpc;
    site.api = new Api(server);
    if (!realClock) await site.api.call('AdvanceClock', {time: {seconds: now}});
    const args = ['ocpp', '--server', server, '--settle', '200ms', '--max-rate', '100000', '--config', site.write('bridge.toml', config)];
    site.bridge = await new Service('gridlevel-bridge', [...args, ...flags], site.folder).start();
    await site.settle();
    await site.recover();
    return site;
  }

  async #close() {
    await Promise.all(this.chargers.map((charger) => charger.disconnect()));
    this.api?.close();
    const status = this.bridge?.running ? await this.bridge.stop('SIGTERM') : undefined;
    await this.controller?.stop();
    rmSync(this.folder, {recursive: true});
    assert.equal(status, 0, this.bridge?.log);
    assert.deepEqual(this.chargers.flatMap((charger) => charger.faults), []);
  }

  get endpoint() { return `ws://${this.bridge.addresses.ocpp}`; }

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

  async addCharger(options = {}, how = {}) {
    const charger = new Charger({id: `CP${this.chargers.length + 1}`, clock: this, ...options});
    this.chargers.push(charger);
    await charger.connect(this.endpoint, how);
    await this.settle();
    return charger;
  }

  // In the order in which they were made, with times as seconds.
  async bookings(meterId = '') {
    const {bookings} = await this.api.call('ListBookings', {meterId});
    return bookings.sort((a, b) => a.request.release?.seconds - b.request.release?.seconds).map((booking) => ({
      ...booking,
      state: booking.state.replace('STATE_', ''),
      start: booking.start?.seconds,
      end: booking.end?.seconds,
      deadline: booking.request.deadline.seconds,
      watts: booking.request.powerWatts,
      kilowattHours: Math.round(booking.request.powerWatts * booking.request.duration.seconds / 3.6e5) / 10,
    }));
  }

  async onlyBooking(meterId) {
    const bookings = await this.bookings(meterId);
    assert.equal(bookings.length, 1);
    return bookings[0];
  }

  async openBookings(meterId) { return (await this.bookings(meterId)).filter(({state}) => state !== 'DONE' && state !== 'CANCELLED'); }

  async openBooking() {
    const open = await this.openBookings();
    assert.equal(open.length, 1);
    return open[0];
  }

  async metric(name) { return (await this.bridge.metrics())(name); }

  // Waits until the bridge knows the time, and has nothing under way.
  async settle() {
    if (!this.bridge.running) return;
    await until('the bridge to settle', async () => {
      const metric = await this.bridge.metrics();
      const knowsTime = this.realClock || metric('gridlevel_bridge_zone_time_seconds') === this.now * metric('gridlevel_bridge_zone_reachable');
      const reachable = metric('gridlevel_bridge_zone_reachable') > 0;
      const follows = this.controller.running ? reachable && knowsTime : !reachable;
      const mayWait = this.chargers.some((charger) => charger.quirks.silentOn);
      return follows && metric('gridlevel_bridge_pending_commands') === 0 && (mayWait || metric('gridlevel_ocpp_pending_calls') === 0);
    });
  }

  async step(seconds) {
    await this.settle();
    for (let after = 0; after < seconds; after += SECONDS_PER_SAMPLE) {
      const length = Math.min(SECONDS_PER_SAMPLE, seconds - after);
      this.onSample(this.chargers.map((charger) => charger.run(after, length)), this.now + after, length);
    }
    this.now += seconds;
    if (this.controller.running) await this.api.call('AdvanceClock', {time: {seconds: this.now}});
    await this.settle();
    await Promise.all(this.chargers.map((charger) => charger.report()));
    await this.settle();
  }

  // It stops every few minutes, and at each slot's notice, beginning and first half minute.
  async advanceTo(time) {
    const stops = [30, 4 * MINUTE, 8 * MINUTE, 12 * MINUTE, 15 * MINUTE - 29, 15 * MINUTE];
    while (this.now < time) {
      const intoSlot = this.now % (15 * MINUTE);
      await this.step(Math.min(stops.find((stop) => stop > intoSlot) - intoSlot, time - this.now));
    }
  }

  advance(seconds) { return this.advanceTo(this.now + seconds); }

  async killBridge() {
    await this.bridge.stop();
    await until('the chargers to notice', () => this.chargers.every((charger) => !charger.online));
  }

  async restartBridge(secondsBetween) {
    await this.bridge.start();
    await this.settle();
    await this.reconnect(secondsBetween);
  }

  // The chargers return without booting, as most do: all at once, or in three groups.
  async reconnect(secondsBetween = 0) {
    for (const group of secondsBetween > 0 ? [0, 1, 2] : [undefined]) {
      if (group > 0) await this.step(secondsBetween);
      const chargers = this.chargers.filter((charger, i) => group === undefined || i % 3 === group);
      await Promise.all(chargers.map((charger) => charger.connect(this.endpoint, {boot: false})));
      await this.catchUp(chargers);
    }
    await this.recover();
  }

  async recover() {
    if (!this.bridge.running) return;
    await until('the recovery', async () => await this.metric('gridlevel_ocpp_recovering') === 0);
    await this.settle();
  }

  // Waits until each of these has been asked for its state, and the bridge doubts none of their cars.
  async catchUp(chargers) {
    const wasAsked = (charger) => charger.received.slice(charger.receivedBeforeConnecting).some(({action}) => action === 'TriggerMessage');
    await until('the chargers to be asked', () => chargers.every(wasAsked));
    await until('the doubts to end', async () => await this.metric('gridlevel_ocpp_chargers_settling') === 0);
    await this.settle();
  }

  async killController() {
    await this.controller.stop();
    await this.settle();
  }

  async restartController() {
    await this.controller.start();
    await this.api.call('AdvanceClock', {time: {seconds: this.now}});
    await this.settle();
    await this.recover();
  }
}

export function assertNear(actual, expected, tolerance = 100) {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not within ${tolerance} of ${expected}`);
}
