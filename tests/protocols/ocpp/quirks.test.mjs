// What real chargers and cars are reported to do. docs/ocpp-quirks.md lists each.
import assert from 'node:assert/strict';
import test from 'node:test';
import {setTimeout as sleep} from 'node:timers/promises';

import {Charger} from './support/charger.mjs';
import {until} from '../support/programs.mjs';
import {RawCharger} from './support/raw_charger.mjs';
import {EVENING, HOUR, MINUTE, Site, assertNear} from './support/site.mjs';
import {VERSIONS} from './support/wording.mjs';

const START = EVENING + 30 * MINUTE;

async function plugIn(t, version, quirks, {car: wishes, flags, charger: options} = {}) {
  const site = await Site.start(t, {flags});
  await site.cheapFrom(START);
  const charger = await site.addCharger({version, quirks, ...options});
  const car = await charger.plugIn(wishes);
  await site.settle();
  return {site, charger, car};
}

// Both are longer than a default profile would hold the car, or let it charge.
async function assertDelayed({site, charger, car}, watts = 11000) {
  await until('a profile for the car', () => charger.watts(car, charger.time + 15 * MINUTE) === 0);
  await site.advanceTo(START);
  assert.equal(car.wattHours, 0);
  await site.advance(15 * MINUTE);
  assertNear(charger.watts(), watts);
  assert.equal((await site.onlyBooking()).start, START);
}

for (const version of VERSIONS) {
  test(`${version}: a car that sleeps raises a metric, and its room is freed in the end`, async (t) => {
    const {site, charger, car} = await plugIn(t, version, {}, {car: {sleeps: true}});
    await site.advanceTo(START + 4 * MINUTE);
    assert.equal(await site.metric('gridlevel_ocpp_cars{state="asleep"'), 0);
    await site.advance(4 * MINUTE);
    assert.equal(await site.metric('gridlevel_ocpp_cars{state="asleep"'), 1);
    assert.match(site.bridge.log, /a car does not wake.*charger="CP1"/);
    await site.advance(20 * MINUTE);
    assert.equal((await site.onlyBooking()).state, 'DONE');
    assert.equal(await site.metric('gridlevel_ocpp_wake_failures_total'), 1);

    car.asleep = car.sleeps = false;
    await site.advance(5 * MINUTE);
    assert.equal(await site.metric('gridlevel_ocpp_cars{state="asleep"'), 0);
    assertNear(charger.watts(), 11000);
  });

  test(`${version}: pre-charge keeps such a car awake`, async (t) => {
    const {site, charger, car} = await plugIn(t, version, {}, {car: {sleeps: true}, flags: ['--pre-charge', '1m']});
    await site.advanceTo(START);
    assertNear(car.wattHours, 4140 / 60, 1);
    assertNear(charger.watts(), 11000);
  });

  for (const flags of [['--delay=false'], ['--never-delay', 'other,card']]) {
    test(`${version}: ${flags[0]} opts out of delays`, async (t) => {
      const {charger} = await plugIn(t, version, {}, {flags});
      assertNear(charger.watts(), 11000);
    });
  }

  for (const quirks of [{unit: 'A'}, {unit: 'W'}, {unit: 'W', unitsText: 'W'}, {unit: 'W', unitsText: null}]) {
    test(`${version}: a charger that takes one unit, ${JSON.stringify(quirks)}`, async (t) => assertDelayed(await plugIn(t, version, quirks)));
  }

  test(`${version}: stack level 0 is the default, and another can be set`, async (t) => {
    await assertDelayed(await plugIn(t, version, {level: 2}, {flags: ['--stack-level', '2']}));
  });

  test(`${version}: a profile that is refused just after the start is tried again`, async (t) => {
    const plugged = await plugIn(t, version, {firstRefusals: 1});
    await assertDelayed(plugged);
    assert.equal(plugged.charger.accepted.at(-1).purpose, 'transaction');
  });

  for (const refuses of [['transaction'], ['transaction', 'default']]) {
    test(`${version}: a charger that refuses ${refuses}, and whose profile is then overwritten`, async (t) => {
      const plugged = await plugIn(t, version, {refuses});
      const {site, charger} = plugged;
      await assertDelayed(plugged);
      await charger.unplug();
      await site.settle();
      const next = {connector: 1, startedAt: site.now};
      assertNear(charger.offered(next, site.now + 3 * HOUR), 6, 0.01);
      assert.equal(charger.offered(next) === 0, !refuses.includes('default'));
      assert.equal(await site.metric('gridlevel_ocpp_chargers_without_fallback'), refuses.length - 1);
    });
  }

  test(`${version}: a default profile that misses the running transaction gives way to the station's`, async (t) => {
    const {site, charger} = await plugIn(t, version, {refuses: ['transaction'], defaultMissesRunning: true});
    await until('the default profile', () => charger.accepted.some((profile) => profile.connector === 1));
    await site.advance(20 * MINUTE);
    assert.ok(charger.accepted.some((profile) => profile.purpose === 'station'));
    assert.equal(charger.watts(), 0);
    await charger.unplug();
    await charger.plugIn();
    await site.advanceTo(START + 15 * MINUTE);
    assertNear(charger.watts(), 11000);
  });

  for (const purpose of ['default', 'station']) {
    test(`${version}: the purpose ${purpose} can be named`, async (t) => assertDelayed(await plugIn(t, version, {}, {flags: ['--purpose', purpose]})));
  }

  test(`${version}: one reading of no power does not end a run that is said to go on`, async (t) => {
    const {site, charger, car} = await plugIn(t, version, {});
    await site.advanceTo(START + MINUTE);
    car.asleep = true;
    await charger.call(...charger.wording.sample(charger, car));
    car.asleep = false;
    charger.quirks.meter = 'none';
    await site.advance(14 * MINUTE);
    assert.equal((await site.onlyBooking()).state, 'RUNNING');
  });

  test(`${version}: a charger that refuses everything has its start reported`, async (t) => {
    const {site} = await plugIn(t, version, {refuses: ['transaction', 'default', 'station']});
    await site.step(10);
    await until('the start', async () => (await site.onlyBooking()).startReported);
    assert.equal(await site.metric('gridlevel_ocpp_cars{state="uncontrolled"'), 1);
  });

  test(`${version}: a charger that needs relative profiles, through a restart too`, async (t) => {
    const plugged = await plugIn(t, version, {needsRelative: true}, {flags: ['--relative']});
    await plugged.site.advance(8 * MINUTE);
    const {meterId, requestId, deadline} = await plugged.site.onlyBooking();
    const request = {meterId, requestId, deadline: {seconds: deadline}, bestEffort: true, powerWatts: 11000, energyWattHours: 22000};
    await plugged.site.api.call('Submit', {submission: {request, replace: true, moves: 'MOVES_CONFIRMED'}});
    await plugged.site.step(1);
    await plugged.site.killBridge();
    await plugged.site.restartBridge();
    await assertDelayed(plugged);
  });

  test(`${version}: current that flows in spite of a hold is resisted once, and then reported`, async (t) => {
    const {site, charger} = await plugIn(t, version, {ignoresZero: true});
    const sent = charger.accepted.length;
    await site.step(30);
    assert.deepEqual([charger.accepted.length, (await site.onlyBooking()).startReported], [sent + 1, false]);
    await site.step(30);
    const booking = await site.onlyBooking();
    assert.ok(booking.startReported && booking.start <= EVENING + 30);
    assert.match(site.bridge.log, /refuses or ignores.*charger="CP1"/);
  });

  test(`${version}: a limit that should end the hold, and does not, is sent again`, async (t) => {
    const {site, charger} = await plugIn(t, version, {stuck: true});
    await site.advanceTo(START + 4 * MINUTE);
    const sent = charger.accepted.length;
    await site.advance(4 * MINUTE);
    assert.equal(charger.accepted.length, sent + 1);
  });

  test(`${version}: a charger that uses three phases when told one is turned down to its booking`, async (t) => {
    const settings = {flags: ['--power', '7.4kW'], charger: {watts: 7400, phases: 1}};
    await assertDelayed(await plugIn(t, version, {usesPhases: 3, meter: 'currents'}, settings), 7400);
  });

  test(`${version}: a limit in watts counts the phases that carry current`, async (t) => {
    const {site, charger} = await plugIn(t, version, {unit: 'W', meter: 'currents'}, {car: {phases: 1}});
    await site.advanceTo(START + MINUTE);
    const [{limit, numberPhases}] = charger.accepted.at(-1).periods;
    assert.deepEqual([Math.round(limit), numberPhases], [3667, 1]);
  });

  for (const [name, clockOffset] of [['ahead', 2 * HOUR], ['behind', -5 * HOUR], ['in 1970', -EVENING + 1000]]) {
    test(`${version}: a clock that is ${name}`, async (t) => {
      const plugged = await plugIn(t, version, {clockOffset});
      await assertDelayed(plugged);
      assert.equal((await plugged.site.onlyBooking()).deadline, EVENING + 10 * HOUR);
      assert.equal(await plugged.site.metric('gridlevel_ocpp_chargers_with_wrong_clock'), 1);
    });
  }

  for (const keepsOfflineId of [false, true]) {
    test(`${version}: a transaction that is over when it arrives is not booked, id kept: ${keepsOfflineId}`, async (t) => {
      const site = await Site.start(t);
      const charger = await site.addCharger({version, quirks: {keepsOfflineId}});
      await charger.disconnect();
      await charger.plugIn({needs: 100});
      await site.advance(HOUR);
      await charger.unplug();
      await site.advance(MINUTE * 5);
      await charger.connect(site.endpoint, {boot: false});
      await site.catchUp([charger]);
      await sleep(600);
      assert.deepEqual(await site.bookings(), []);

      await charger.disconnect();
      await charger.plugIn();
      const arrival = site.now;
      await site.advance(HOUR);
      await charger.connect(site.endpoint, {boot: false});
      const booking = await until('the one that goes on', async () => (await site.bookings())[0]);
      assert.equal(booking.deadline, arrival + 10 * HOUR);
    });
  }

  test(`${version}: without a boot, the bridge waits, and then asks once`, async (t) => {
    const site = await Site.start(t, {flags: ['--settle', '1s']});
    const charger = new Charger({id: 'CP1', version, clock: site, quirks: {noTriggers: true}});
    site.chargers.push(charger);
    await charger.connect(site.endpoint, {boot: false});
    await charger.call('Heartbeat', {});
    await site.settle();
    assert.deepEqual(charger.received, []);
    await site.catchUp([charger]);
    await charger.connect(site.endpoint, {boot: false});
    await site.catchUp([charger]);
    assert.equal(charger.calls('TriggerMessage').filter((call) => call.requestedMessage === 'BootNotification').length, 1);
  });

  test(`${version}: a call that is never answered holds up the next only until answer-timeout`, async (t) => {
    const silentOn = version === 'ocpp1.6' ? 'GetConfiguration' : 'GetVariables';
    const plugged = await plugIn(t, version, {silentOn}, {flags: ['--answer-timeout', '300ms']});
    await until('a profile', () => plugged.charger.accepted.length === 2);
    delete plugged.charger.quirks.silentOn;
    assert.equal(await plugged.site.metric('gridlevel_ocpp_unanswered_calls_total'), 1);
  });

  for (const meter of ['register', 'currents', 'none']) {
    test(`${version}: a charger that measures ${meter}, and is never asked to measure more`, async (t) => {
      const {site, charger} = await plugIn(t, version, {meter}, {car: {needs: 3000}});
      await site.advanceTo(START + 30 * MINUTE);
      const booking = await site.onlyBooking();
      assert.deepEqual([booking.ending, booking.startReported], ['ENDING_FINISHED', false]);
      assertNear(booking.end, START + 16 * MINUTE, 4 * MINUTE);
      assert.equal(charger.received.filter(({action}) => !['SetChargingProfile', 'TriggerMessage'].includes(action)).length, 1);
    });
  }
}

test('a start that is sent again names the same transaction, and is not booked again after its stop', async (t) => {
  const {site, charger, car} = await plugIn(t, 'ocpp1.6', {});
  assert.equal((await charger.call(...car.startCall)).transactionId, car.transaction);
  await charger.unplug();
  await charger.call(...car.startCall);
  await site.step(1);
  assert.equal((await site.onlyBooking()).state, 'DONE');
});

test('readings that are stamped with their interval\'s start are no wrong clock', async (t) => {
  const {site, charger, car} = await plugIn(t, 'ocpp1.6', {meter: 'none'});
  for (let reading = 0; reading < 2; ++reading) {
    const timestamp = new Date((site.now - 15 * MINUTE) * 1000).toISOString();
    await charger.call('MeterValues', {connectorId: 1, transactionId: car.transaction, meterValue: [{timestamp, sampledValue: [{value: '1', context: 'Sample.Clock'}]}]});
    await sleep(300);
  }
  assert.equal(await site.metric('gridlevel_ocpp_chargers_with_wrong_clock'), 0);
});

test('a slow charger is waited for, and a notice that is too short for it is named', async (t) => {
  const site = await Site.start(t, {realClock: true, controllerFlags: ['--notice', '1s']});
  const charger = await site.addCharger({quirks: {answerMs: 1200}});
  assert.equal(charger.accepted.length, 1);
  await until('the warning', () => /notice is too short.*charger="CP1" notice="1s" answer="\ds"/.test(site.bridge.log));
  assert.equal(await site.metric('gridlevel_ocpp_notice_too_short'), 1);
});

test('a charger with no subprotocol, stray commas, odd types and empty values is understood', async (t) => {
  const site = await Site.start(t);
  const raw = await RawCharger.open(t, `${site.endpoint}/ocpp/RAW%201/`, [], {autoPong: false});
  assert.equal((await raw.ask('[2,"a","BootNotification",{"chargePointVendor":7,"extra":{},}]'))[2].status, 'Accepted');
  assert.ok((await raw.ask('[2,"b","Heartbeat",null]'))[2].currentTime);
  const start = await raw.ask('[2,"c","StartTransaction",{"connectorId":"1","idTag":12,"meterStart":"0","timestamp":"2027-01-04T18:00:00"}]');
  const values = '[,{"value":""},{"value":3.5,"measurand":"Power.Active.Import","unit":"kW"}]';
  assert.deepEqual(await raw.ask(`[2,"d","MeterValues",{"connectorId":1,"transactionId":${start[2].transactionId},` +
                                 `"meterValue":[{"timestamp":"0","sampledValue":${values}}]}]`), [3, 'd', {}]);
  assert.deepEqual(await raw.ask('[2,"e","StopTransaction",{"transactionId":-1}]'), [3, 'e', {}]);
  assert.equal((await until('a booking', async () => (await site.bookings())[0])).meterId, 'RAW 1');
  assert.equal(await site.metric('gridlevel_ocpp_bad_frames_total'), 0);
});
