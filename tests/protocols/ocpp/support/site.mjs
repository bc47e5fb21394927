// A zone with the OCPP bridge and chargers.
import assert from 'node:assert/strict';

import {until} from '../../support/programs.mjs';
import {MINUTE, Zone} from '../../support/zone.mjs';
import {Charger} from './charger.mjs';

export {EVENING, HOUR, MINUTE} from '../../support/zone.mjs';
// How finely the chargers' power is followed.
const SECONDS_PER_SAMPLE = 10;

export class Site extends Zone {
  chargers = [];
  // Called for each sample, with the watts of each charger, the time and the length.
  onSample = () => {};

  // `flags` and `config` are the bridge's.
  static async start(test, {flags = [], config = '', ...ofZone} = {}) {
    const site = await super.start(test, ofZone);
    const args = ['--settle', '200ms', '--max-rate', '100000', '--config', site.write('bridge.toml', config)];
    site.bridge = await site.addBridge('ocpp', [...args, ...flags]);
    site.onClose(async () => {
      await Promise.all(site.chargers.map((charger) => charger.disconnect()));
      assert.deepEqual(site.chargers.flatMap((charger) => charger.faults), []);
    });
    await site.settle();
    await site.recover();
    return site;
  }

  get endpoint() { return `ws://${this.bridge.addresses.ocpp}`; }

  async addCharger(options = {}, how = {}) {
    const charger = new Charger({id: `CP${this.chargers.length + 1}`, clock: this, ...options});
    this.chargers.push(charger);
    await charger.connect(this.endpoint, how);
    await this.settle();
    return charger;
  }

  async metric(name) { return (await this.bridge.metrics())(name); }

  // Waits until the bridge knows the time, and has nothing under way.
  async settle() {
    if (!this.bridge.running) return;
    await until('the bridge to settle', async () => {
      const metric = await this.bridge.metrics();
      const mayWait = this.chargers.some((charger) => charger.quirks.silentOn);
      return this.isFollowedBy(metric) && (mayWait || metric('gridlevel_ocpp_pending_calls') === 0);
    });
  }

  async step(seconds) {
    await this.settle();
    for (let after = 0; after < seconds; after += SECONDS_PER_SAMPLE) {
      const length = Math.min(SECONDS_PER_SAMPLE, seconds - after);
      this.onSample(this.chargers.map((charger) => charger.run(after, length)), this.now + after, length);
    }
    await this.setClock(this.now + seconds);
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
    await this.setClock(this.now);
    await this.settle();
    await this.recover();
  }
}

export function assertNear(actual, expected, tolerance = 100) {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not within ${tolerance} of ${expected}`);
}
