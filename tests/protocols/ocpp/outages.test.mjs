// The bridge, the controller or a charger's link is down.
import assert from 'node:assert/strict';
import {rmSync} from 'node:fs';
import {join} from 'node:path';
import test from 'node:test';

import {until} from '../support/programs.mjs';
import {EVENING, HOUR, MINUTE, Site, assertNear} from './support/site.mjs';
import {VERSIONS} from './support/wording.mjs';

const FALLBACK_WATTS = 6 * 230 * 3;

const OUTAGES = {
  bridge: {begin: (site) => site.killBridge(), end: (site) => site.restartBridge(MINUTE)},
  controller: {begin: (site) => site.killController(), end: (site) => site.restartController()},
  link: {
    begin: (site) => Promise.all(site.chargers.map((charger) => charger.disconnect())),
    end: (site) => site.reconnect(MINUTE),
  },
};

async function assertNoneTwice(site) {
  for (const charger of site.chargers) {
    const open = await site.openBookings(charger.id);
    assert.equal(open.length, charger.cars.size, JSON.stringify(open));
  }
}

for (const version of VERSIONS) {
  for (const [name, outage] of Object.entries(OUTAGES)) {
    test(`${version}: without the ${name}, all cars fall back, stay under the limit, and fill up afterwards`, async (t) => {
      const site = await Site.start(t, {flags: ['--energy', '11kWh', '--stay', '5h']});
      site.cli('series', 'set', 'capacity', '13kW');
      await site.cheapFrom(EVENING, 1);
      let peak = 0;
      site.onSample = (watts) => (peak = Math.max(peak, watts.reduce((a, b) => a + b)));
      const chargers = [];
      for (let i = 0; i < 3; ++i) chargers.push(await site.addCharger({version}));
      const cars = [await chargers[0].plugIn({needs: 10000}), await chargers[1].plugIn({needs: 10000})];
      await site.advance(6 * MINUTE);
      assert.deepEqual(chargers.map((charger) => Math.round(charger.watts() / 1000)), [11, 0, 0]);

      await outage.begin(site);
      cars.push(await chargers[2].plugIn({needs: 10000}));
      await site.advance(HOUR);
      for (const charger of chargers) assertNear(charger.watts(), FALLBACK_WATTS, 1);
      await outage.end(site);
      await site.step(1);
      await assertNoneTwice(site);
      await site.advanceTo(EVENING + 5 * HOUR);
      for (const car of cars) assertNear(car.wattHours, 10000, 1);
      assert.ok(peak <= 13000, `${peak} W`);
    });

    test(`${version}: a car that leaves while the ${name} is down has its booking ended`, async (t) => {
      const site = await Site.start(t);
      await site.cheapFrom(EVENING + 3 * HOUR);
      const charger = await site.addCharger({version});
      await charger.plugIn();
      await site.settle();
      await outage.begin(site);
      await charger.unplug();
      await site.advance(5 * MINUTE);
      await outage.end(site);
      await until('the end', async () => (await site.onlyBooking()).ending === 'ENDING_LEFT');
    });
  }

  test(`${version}: the bridge and the controller are both down, and the bridge forgets an end`, async (t) => {
    const site = await Site.start(t);
    await site.cheapFrom(EVENING + 3 * HOUR);
    const [leaving, arriving] = [await site.addCharger({version}), await site.addCharger({version})];
    await leaving.plugIn();
    await site.settle();
    await site.killController();
    await leaving.unplug();
    await arriving.plugIn();
    await site.killBridge();
    await site.restartController();
    await site.restartBridge();
    await until('the end', async () => (await site.onlyBooking(leaving.id)).state === 'DONE');
    await assertNoneTwice(site);
  });

  test(`${version}: a full car is not booked again after a restart`, async (t) => {
    const site = await Site.start(t);
    await site.cheapFrom(EVENING);
    const charger = await site.addCharger({version});
    await charger.plugIn({needs: 1000});
    await site.advance(20 * MINUTE);
    await site.killBridge();
    await site.restartBridge();
    await site.advance(20 * MINUTE);
    assert.equal((await site.onlyBooking()).ending, 'ENDING_FINISHED');
    assert.equal(await site.metric('gridlevel_ocpp_wake_failures_total'), 0);
  });
}

test('after an outage, no car is raised until a slow charger has lowered its own', async (t) => {
  const site = await Site.start(t);
  site.cli('series', 'set', 'capacity', '11kW');
  await site.cheapFrom(EVENING);
  const [running, slow] = [await site.addCharger(), await site.addCharger()];
  await running.plugIn();
  await site.advance(MINUTE);
  await site.killController();
  await slow.plugIn();
  await site.advance(30 * MINUTE);
  slow.quirks.answerMs = 700;
  let peak = 0;
  const watch = setInterval(() => (peak = Math.max(peak, running.watts() + slow.watts())), 5);
  await site.restartController().finally(() => clearInterval(watch));
  assertNear(running.watts(), 11000);
  assert.ok(peak <= 11000, `${peak} W`);
});

test('a short restart lowers no car, and a charger that stays away is awaited for one hold', async (t) => {
  const site = await Site.start(t);
  site.cli('series', 'set', 'capacity', '30kW');
  await site.cheapFrom(EVENING);
  const [running, arriving] = [await site.addCharger(), await site.addCharger(), await site.addCharger()];
  await running.plugIn();
  await site.advance(MINUTE);
  await site.killBridge();
  await site.bridge.start();
  for (const charger of [running, arriving]) await charger.connect(site.endpoint, {boot: false});
  await site.catchUp([running, arriving]);
  await arriving.plugIn();
  await site.advance(MINUTE);
  assert.deepEqual([running.watts(), arriving.watts()].map(Math.round), [10971, FALLBACK_WATTS]);
  await site.advance(12 * MINUTE);
  assert.deepEqual([running.watts(), arriving.watts()].map(Math.round), [10971, 10971]);
});

test('a start that was reported for an offline charger gets no full power after a restart', async (t) => {
  const site = await Site.start(t);
  site.cli('series', 'set', 'capacity', '16kW');
  await site.cheapFrom(EVENING, 9);
  const [running, lost] = [await site.addCharger(), await site.addCharger()];
  await running.plugIn();
  await lost.plugIn();
  await site.advance(MINUTE);
  await lost.disconnect();
  await until('the loss of the link', async () => await site.metric('gridlevel_ocpp_chargers{') === 1);
  await site.step(MINUTE);
  const {requestId} = await site.onlyBooking(lost.id);
  await site.api.call('ReportStart', {report: {meterId: lost.id, requestId}});
  await site.killBridge();
  await site.restartBridge();
  await site.advance(MINUTE);
  assert.deepEqual([running.watts(), lost.watts()].map(Math.round), [10971, 0]);
});

test('the wait for chargers begins when the first is back', async (t) => {
  const site = await Site.start(t);
  site.cli('series', 'set', 'capacity', '13kW');
  await site.cheapFrom(EVENING, 9);
  const chargers = [await site.addCharger(), await site.addCharger()];
  await chargers[0].plugIn();
  await site.advance(MINUTE);
  await site.killBridge();
  await chargers[1].plugIn();
  await site.bridge.start();
  await site.advance(30 * MINUTE);
  await chargers[0].connect(site.endpoint, {boot: false});
  await site.catchUp([chargers[0]]);
  await site.advance(MINUTE);
  assert.deepEqual(chargers.map((charger) => Math.round(charger.watts())), [FALLBACK_WATTS, FALLBACK_WATTS]);
});

test('chargers with a poor link do not begin one recovery after another', async (t) => {
  const site = await Site.start(t);
  const [first, second] = [await site.addCharger(), await site.addCharger()];
  const returnsWhileTheOtherIsAway = async () => {
    await Promise.all([first.disconnect(), second.disconnect()]);
    await until('the loss of both', async () => await site.metric('gridlevel_ocpp_chargers{') === 0);
    await site.step(6 * MINUTE);
    await first.connect(site.endpoint);
    const recovering = await site.metric('gridlevel_ocpp_recovering');
    await second.connect(site.endpoint);
    await site.recover();
    return recovering;
  };
  assert.deepEqual([await returnsWhileTheOtherIsAway(), await returnsWhileTheOtherIsAway()], [1, 0]);
});

test('a charger that is steered by its station has a fallback before its first car', async (t) => {
  const site = await Site.start(t, {flags: ['--purpose', 'station']});
  const charger = await site.addCharger();
  await site.killBridge();
  await charger.plugIn();
  assertNear(charger.watts(), FALLBACK_WATTS, 1);
  await site.bridge.start();
});

test('2.0.1: two cars keep their own transactions, though a backlog names no connector', async (t) => {
  const site = await Site.start(t);
  await site.cheapFrom(EVENING + HOUR);
  const charger = await site.addCharger({version: 'ocpp2.0.1', connectors: 2});
  const cars = [await charger.plugIn({connector: 1}), await charger.plugIn({connector: 2})];
  await site.settle();
  await site.killBridge();
  await site.killController();
  await site.advance(5 * MINUTE);
  await site.bridge.start();
  await charger.connect(site.endpoint, {boot: false});
  await site.restartController();
  await site.advanceTo(EVENING + 2 * HOUR);
  for (const car of cars) assertNear(charger.watts(car), 11000);
});

test('1.6: a transaction that a power cut has ended loses its booking, and a flicker does not', async (t) => {
  const site = await Site.start(t);
  await site.cheapFrom(EVENING + HOUR);
  const charger = await site.addCharger();
  const car = await charger.plugIn();
  for (const status of ['Unavailable', 'SuspendedEVSE']) await charger.call('StatusNotification', {connectorId: 1, errorCode: 'NoError', status});
  await site.step(1);
  assert.equal((await site.onlyBooking()).state, 'WAITING');
  car.started = false;
  await charger.connect(site.endpoint);
  await site.settle();
  assert.equal((await site.onlyBooking()).state, 'DONE');
});

test('without limits, a run goes on through an outage, and a waiting car falls back in time to be filled', async (t) => {
  const site = await Site.start(t);
  await site.cheapFrom(EVENING);
  const [running, waiting] = [await site.addCharger(), await site.addCharger()];
  const first = await running.plugIn();
  await site.advance(MINUTE);
  await site.cheapFrom(EVENING + 8 * HOUR);
  const second = await waiting.plugIn();
  await site.settle();
  await site.killBridge();
  await site.step(2 * HOUR);
  assertNear(first.wattHours, 22000);
  assert.equal(second.wattHours, 0);
  await site.step(8 * HOUR);
  assertNear(second.wattHours, 22000);
  await site.bridge.start();
});

test('a controller that has lost its data books each car anew', async (t) => {
  const site = await Site.start(t);
  await (await site.addCharger()).plugIn();
  await site.settle();
  await site.killController();
  rmSync(join(site.folder, 'gridlevel-data'), {recursive: true});
  await site.restartController();
  await until('the booking', async () => (await site.bookings()).length === 1);
});

test('a car that the zone rejects charges at the fallback current, and the log says why', async (t) => {
  const site = await Site.start(t, {controllerFlags: ['--max-power', '5kW'], flags: ['--fallback', '8A']});
  const charger = await site.addCharger();
  await charger.plugIn();
  await site.advance(30 * MINUTE);
  assertNear(charger.watts(), 8 * 230 * 3, 1);
  assert.match(site.bridge.log, /the zone rejected a command.*meter="CP1".*limit of 5 kW/);
});

test('the bridge warns when the fallback currents would together pass a limit', async (t) => {
  const config = '[ocpp.chargers.east-1]\nconnectors = 2\n[ocpp.chargers.west-1]\n';
  const site = await Site.start(t, {config});
  site.cli('circuits', 'set', site.write('circuits.csv', 'circuit,parent,capacity,meters\neast,,10kW,east-*\nwest,,5kW,west-*\n'));
  assert.equal(await site.metric('gridlevel_ocpp_fallback_excess_watts'), 0);
  await site.addCharger({id: 'east-2'});
  await until('the warning', () => /would together pass a limit.*circuit \\"east\\"" by="2.42 kW"/.test(site.bridge.log));
  assert.doesNotMatch(site.bridge.log, /circuit \\"west/);
  assert.equal(await site.metric('gridlevel_ocpp_fallback_excess_watts'), 3 * FALLBACK_WATTS - 10000);
});

test('the probes tell whether the controller answers', async (t) => {
  const site = await Site.start(t);
  await until('readiness', async () => (await site.bridge.get('/readyz')).ok);
  await site.killController();
  await until('the loss of it', async () => (await site.bridge.get('/readyz')).status === 503);
  assert.equal((await site.bridge.get('/healthz')).status, 200);
  assert.match(site.bridge.log, /level=error msg="cannot reach the zone" zone="default"/);
});
