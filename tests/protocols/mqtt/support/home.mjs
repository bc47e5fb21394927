// A broker, the MQTT bridge and perhaps a plug, beside a zone.
import assert from 'node:assert/strict';

import {until} from '../../support/programs.mjs';
import {MINUTE, Zone} from '../../support/zone.mjs';
import {Broker} from './broker.mjs';
import {Plug, applianceTable} from './plugs.mjs';

const seconds = (text) => text && Date.parse(text) / 1000;

export class Home {
  // With `plug`, a kind, the configuration has a dishwasher with those further `settings`.
  static async start(test, {zone, plug, settings, config = '', flags = [], broker, controllerFlags = ['--policy', 'replan'], ...ofZone} = {}) {
    const home = new Home();
    home.zone = zone ?? await Zone.start(test, {controllerFlags, ...ofZone});
    home.broker = broker ?? new Broker(home.zone.folder);
    home.zone.onClose(() => home.broker.stop());
    await home.broker.start();
    if (plug) home.plug = new Plug(home, plug);
    const file = home.zone.write('mqtt.toml', config + (plug ? applianceTable(plug, settings) : ''));
    home.bridge = await home.zone.addBridge('mqtt', ['--broker', home.broker.address, '--config', file, ...flags]);
    home.zone.onClose(() => home.#checkWindows());
    await home.settle();
    return home;
  }

  async #checkWindows() {
    if (!this.zone.controller.running) return;
    for (const {start, end, deadline, request, startReported, state} of await this.zone.bookings()) {
      if (start === undefined || startReported || state === 'CANCELLED') continue;
      assert.ok(start >= (request.release?.seconds ?? 0) && end <= deadline, `${request.requestId} lies outside its window`);
    }
  }

  async metric(name) { return (await this.bridge.metrics())(name); }

  // Waits until the bridge has nothing under way, and the plug has answered it.
  async settle() {
    do {
      await until('the bridge to settle', async () => {
        if (!this.bridge.running) return true;
        const metric = await this.bridge.metrics();
        return this.zone.isFollowedBy(metric) && metric('gridlevel_mqtt_broker_reachable') === Number(this.broker.running) &&
            metric('gridlevel_mqtt_pending_messages') === 0;
      });
      if (this.broker.running) await this.broker.sync();
    } while (this.broker.running && await this.plug?.obey());
  }

  // To a topic that the bridge follows. Waits until it has the message.
  async send(topic, payload, options) {
    const count = async () => this.bridge.running ? await this.metric('gridlevel_mqtt_messages_total') : NaN;
    const before = await count();
    this.broker.publish(topic, payload, options);
    await until(`the bridge to hear of ${topic}`, async () => await count() !== before);
  }

  async publish(...message) {
    await this.send(...message);
    await this.settle();
  }

  tell(device, leaf, payload, options) { return this.publish(`gridlevel/${device}/${leaf}`, payload, options); }

  // The latest that was published, with times as seconds.
  booking(device = 'dishwasher') {
    const booking = JSON.parse(this.broker.payloads(`gridlevel/${device}/booking`).at(-1) || 'null');
    return booking && {...booking, start: seconds(booking.start), end: seconds(booking.end), by: seconds(booking.by)};
  }

  states(device = 'dishwasher') {
    const states = this.broker.payloads(`gridlevel/${device}/booking`).filter(Boolean).map((payload) => JSON.parse(payload).state);
    return states.filter((state, i) => state !== states[i - 1]);
  }

  errors(device = 'dishwasher') { return this.broker.payloads(`gridlevel/${device}/error`).map((payload) => JSON.parse(payload)); }
  reasons(device) { return this.errors(device).map(({reason}) => reason); }

  async jumpTo(time) {
    await this.zone.setClock(time);
    await this.settle();
  }

  async advanceTo(time, step = 15 * MINUTE) {
    while (this.zone.now < time) await this.jumpTo(Math.min(time, this.zone.now - this.zone.now % step + step));
  }

  // Each of 'bridge', 'broker' and 'controller' is killed, or started again.
  async kill(...parts) {
    for (const part of parts) await this.#part(part).stop();
    await this.settle();
  }

  async revive(...parts) {
    for (const part of parts) await this.#part(part).start();
    if (parts.includes('controller') && !this.zone.realClock) await this.zone.setClock(this.zone.now);
    await this.settle();
  }

  #part(name) { return name === 'controller' ? this.zone.controller : this[name]; }
}
