// A car's way from plugging in to leaving, in both versions of OCPP.
import assert from 'node:assert/strict';
import {readFileSync, readdirSync} from 'node:fs';
import {join} from 'node:path';
import test from 'node:test';

import {until} from '../support/programs.mjs';
import {EVENING, HOUR, MINUTE, Site, assertNear} from './support/site.mjs';
import {VERSIONS} from './support/wording.mjs';

const LATER = EVENING + HOUR;

async function heldCar(t, version, {car: wishes, charger: options, ...settings} = {}) {
  const site = await Site.start(t, settings);
  await site.cheapFrom(LATER);
  const charger = await site.addCharger({version, ...options});
  const car = await charger.plugIn(wishes);
  await site.settle();
  return {site, charger, car};
}

function replace(site, booking, changes) {
  const request = {meterId: booking.meterId, requestId: booking.requestId, bestEffort: true, powerWatts: 11000, ...changes};
  return site.api.call('Submit', {submission: {request, replace: true, moves: changes.moves}});
}

for (const version of VERSIONS) {
  test(`${version}: a car is held until its start, and reports when it is full`, async (t) => {
    const {site, charger, car} = await heldCar(t, version, {car: {needs: 5500}});
    let booking = await site.onlyBooking();
    assert.deepEqual([booking.meterId, booking.bestEffort, booking.moves, booking.watts, booking.kilowattHours, booking.deadline],
        ['CP1', true, 'MOVES_CONFIRMED', 11000, 22, EVENING + 10 * HOUR]);
    assert.equal(booking.start, LATER);
    assert.equal(charger.watts(car, LATER - 1), 0);

    await site.advanceTo(LATER);
    assert.equal(car.wattHours, 0);
    assertNear(charger.watts(), 11000);
    await site.advance(40 * MINUTE);
    assertNear(car.wattHours, 5500, 1);
    booking = await site.onlyBooking();
    assert.deepEqual([booking.state, booking.ending, booking.start, booking.startReported], ['DONE', 'ENDING_FINISHED', LATER, false]);
    assertNear(booking.end, LATER + 30 * MINUTE, MINUTE);
    assert.equal(await site.metric('gridlevel_ocpp_cars{state="full"'), 1);
  });

  test(`${version}: the profile follows a move, and unplugging ends the booking`, async (t) => {
    const {site, charger, car} = await heldCar(t, version);
    await site.cheapFrom(LATER + HOUR);
    await site.advance(20 * MINUTE);
    assert.equal((await site.onlyBooking()).start, LATER + HOUR);
    assert.equal(charger.watts(car, LATER + HOUR - 1), 0);
    assert.ok(charger.watts(car, LATER + HOUR) > 0);
    await charger.unplug();
    await site.settle();
    const booking = await site.onlyBooking();
    assert.deepEqual([booking.state, booking.ending], ['DONE', 'ENDING_LEFT']);
  });

  test(`${version}: a run stops at its end, and follows a longer one`, async (t) => {
    const site = await Site.start(t, {flags: ['--stay', '2h']});
    const roomUntil = (seconds) => site.api.call('SetSeries',
        {kind: 'SERIES_KIND_CAPACITY', points: [{value: 11000}, {time: {seconds}, value: 0}]});
    await roomUntil(EVENING + 15 * MINUTE);
    const charger = await site.addCharger({version});
    const car = await charger.plugIn();
    await site.advance(MINUTE);
    assert.equal((await site.onlyBooking()).end, EVENING + 15 * MINUTE);
    await roomUntil(EVENING + 45 * MINUTE);
    await site.advanceTo(EVENING + HOUR);
    assert.equal((await site.bookings())[0].end, EVENING + 45 * MINUTE);
    assertNear(car.wattHours, 11000 * 0.75, 150);
    assert.equal(charger.watts(), 0);
  });

  test(`${version}: a car that needs more than was guessed gets a second run`, async (t) => {
    const {site, car} = await heldCar(t, version, {flags: ['--energy', '5.5kWh'], car: {needs: 9000}});
    await site.advanceTo(LATER + 2 * HOUR);
    assertNear(car.wattHours, 9000, 1);
    assert.deepEqual((await site.bookings()).map((booking) => booking.ending), ['ENDING_UNSPECIFIED', 'ENDING_FINISHED']);
  });

  test(`${version}: a run that ends inside a slot is followed at once`, async (t) => {
    const site = await Site.start(t, {flags: ['--energy', '0.55kWh']});
    const charger = await site.addCharger({version});
    await charger.plugIn();
    await site.step(3 * MINUTE + 1);
    assertNear(charger.watts(), 11000);
    assert.equal((await site.openBookings()).length, 1);
  });

  test(`${version}: a charger with more power than its limit asks for what fits`, async (t) => {
    const site = await Site.start(t);
    site.cli('series', 'set', 'capacity', '10kW');
    const charger = await site.addCharger({version});
    await charger.plugIn();
    await until('a run', () => charger.watts() > 0);
    assert.ok(charger.watts() > 9800 && charger.watts() <= 10000);
  });

  test(`${version}: a car whose request lapses without a run asks for the fallback current`, async (t) => {
    const site = await Site.start(t, {flags: ['--stay', '30m']});
    await site.api.call('SetSeries', {kind: 'SERIES_KIND_CAPACITY', points: [{value: 5000}, {time: {seconds: EVENING + 3 * HOUR}, value: 20000}]});
    const charger = await site.addCharger({version});
    await charger.plugIn();
    await site.advance(50 * MINUTE);
    assertNear(charger.watts(), 4140, 1);
  });

  test(`${version}: a car that starts late has that start reported`, async (t) => {
    const {site, car} = await heldCar(t, version);
    car.asleep = true;
    await site.advanceTo(LATER + 4 * MINUTE);
    car.asleep = false;
    await site.step(10);
    const booking = await site.onlyBooking();
    assert.deepEqual([booking.startReported, booking.start], [true, site.now]);
  });

  test(`${version}: a replacement through the API gives energy and departure, within the charger's power`, async (t) => {
    const {site, charger, car} = await heldCar(t, version);
    const first = await site.onlyBooking();
    site.cli('submit', '--meter', 'CP1', '--id', first.requestId, '--replace', '--best-effort', '--energy', '11kWh', '--power', '22kW', '--by', '1h');
    await site.step(1);
    const booking = await site.openBooking();
    assert.deepEqual([booking.moves, booking.watts, booking.kilowattHours, booking.deadline], ['MOVES_CONFIRMED', 11000, 11, LATER]);
    await site.advanceTo(LATER - MINUTE);
    assertNear(charger.watts(), 11000);
    assert.ok(car.wattHours > 0);
  });

  test(`${version}: a move is confirmed only once the charger has accepted it`, async (t) => {
    const {site, charger} = await heldCar(t, version, {controllerFlags: ['--policy', 'replan']});
    const terms = {bestEffort: false, moves: 'MOVES_CONFIRMED', energyWattHours: 11000, deadline: {seconds: EVENING + 8 * HOUR}};
    await replace(site, await site.onlyBooking(), terms);
    await site.step(1);
    const {start} = await site.onlyBooking();
    await charger.disconnect();
    await site.cheapFrom(LATER + 3 * HOUR);
    await site.step(1);
    assert.equal((await site.onlyBooking()).previousStart?.seconds, start);

    await charger.connect(site.endpoint);
    await until('the confirmation', async () => (await site.onlyBooking()).previousStart === null);
    const moved = (await site.onlyBooking()).start;
    assert.ok(moved > start);
    assert.equal(charger.watts(undefined, moved - 1), 0);
    assertNear(charger.watts(undefined, moved), 11000);
  });

  test(`${version}: a cancelled booking keeps the car off, through a restart too if an operator did it`, async (t) => {
    const {site, car} = await heldCar(t, version);
    await site.api.call('CancelBookings', {meterId: 'CP1', all: true});
    await site.advance(30 * MINUTE);
    await site.killBridge();
    await site.restartBridge();
    await site.advanceTo(LATER + 30 * MINUTE);
    assert.equal(car.wattHours, 0);
    assert.equal((await site.onlyBooking()).state, 'CANCELLED');
  });

  test(`${version}: a tag's past visits beat the connector's, which beat the flags`, async (t) => {
    const site = await Site.start(t);
    const [first, second] = [await site.addCharger({version}), await site.addCharger({version})];
    await site.cheapFrom(EVENING);
    await first.plugIn({tag: 'A1B2C3', needs: 5000});
    await site.advance(HOUR);
    await first.unplug();
    await site.killBridge();
    await site.restartBridge();
    await site.step(23 * HOUR + 10 * MINUTE);

    const asked = async (charger, tag) => {
      await charger.plugIn({tag});
      await site.step(1);
      await charger.unplug();
      const booking = (await site.bookings(charger.id)).at(-1);
      return [booking.kilowattHours, booking.deadline];
    };
    assert.deepEqual(await asked(second, 'a1b2c3'), [6, LATER + 24 * HOUR]);
    assert.deepEqual(await asked(first, 'OTHER'), [6, LATER + 24 * HOUR]);
    const arrival = site.now;
    assert.deepEqual(await asked(second, 'OTHER'), [22, arrival + 10 * HOUR]);
    const data = join(site.folder, 'gridlevel-bridge-data');
    for (const name of readdirSync(data)) assert.doesNotMatch(readFileSync(join(data, name), 'latin1'), /A1B2C3/i);
  });

  test(`${version}: each connector has its own booking, and a full car that wants more is booked again`, async (t) => {
    const site = await Site.start(t);
    await site.cheapFrom(EVENING, 5);
    const charger = await site.addCharger({version, connectors: 2});
    const small = await charger.plugIn({connector: 1, needs: 1000});
    await site.advance(30 * MINUTE);
    await charger.plugIn({connector: 2});
    small.needs += 50_000;
    await site.advance(MINUTE);
    await charger.unplug(2);
    await site.settle();
    const states = (await site.bookings()).map(({requestId, state}) => [requestId.slice(0, 8), state === 'DONE']);
    assert.deepEqual(states.sort(), [['ocpp-1-1', true], ['ocpp-1-2', false], ['ocpp-2-1', true]]);
  });

  test(`${version}: auto-start begins a transaction without a card`, async (t) => {
    const {site, charger} = await heldCar(t, version, {flags: ['--auto-start'], car: {start: false}});
    await until('a booking', async () => (await site.bookings()).length === 1);
    await charger.unplug();
    await site.step(MINUTE);
    await site.killBridge();
    await charger.plugIn({start: false});
    await site.restartBridge();
    await until('another after a restart', async () => (await site.bookings()).length === 2);
  });
}

test('what the car says beats a replacement, and one phase is booked as one', async (t) => {
  const says = {wattHours: 7000, departure: EVENING + 5 * HOUR};
  const {site} = await heldCar(t, 'ocpp2.0.1', {car: {says, phases: 1}});
  const terms = (booking) => [booking.kilowattHours, booking.deadline, booking.watts, booking.request.phases];
  const expected = [7, says.departure, 3667, ['PHASE_L1']];
  assert.deepEqual(terms(await site.openBooking()), expected);
  await replace(site, await site.openBooking(), {energyWattHours: 30000, deadline: {seconds: EVENING + 9 * HOUR}});
  await site.step(1);
  assert.deepEqual(terms(await site.openBooking()), expected);
});

test('a run that began on a guess is booked anew once the car has spoken', async (t) => {
  const site = await Site.start(t);
  const charger = await site.addCharger({version: 'ocpp2.0.1'});
  const car = await charger.plugIn();
  await site.step(5);
  assert.equal((await site.onlyBooking()).state, 'RUNNING');
  car.says = {wattHours: 40000, departure: EVENING + 6 * HOUR};
  for (let repeat = 0; repeat < 3; ++repeat) {
    await charger.call(...charger.wording.needs(charger, car));
    await site.settle();
  }
  assert.equal((await site.bookings()).length, 2);
  const booking = await site.openBooking();
  assert.deepEqual([booking.kilowattHours, booking.deadline], [40, EVENING + 6 * HOUR]);
});

test('a tight day tomorrow does not slow a car tonight', async (t) => {
  const site = await Site.start(t);
  const points = [{value: 100_000}, {time: {seconds: EVENING + 15 * HOUR}, value: 5000}];
  await site.api.call('SetSeries', {kind: 'SERIES_KIND_CAPACITY', points});
  const charger = await site.addCharger({connectors: 2});
  await until('the check of the limits', async () => await site.metric('gridlevel_ocpp_fallback_excess_watts') > 0);
  await charger.plugIn();
  await site.settle();
  assert.equal((await site.onlyBooking()).watts, 11000);
});

test('a car that names no departure takes that of a replacement', async (t) => {
  const {site} = await heldCar(t, 'ocpp2.0.1', {car: {says: {wattHours: 7000}}});
  await replace(site, await site.openBooking(), {energyWattHours: 30000, deadline: {seconds: EVENING + 9 * HOUR}});
  await site.step(1);
  const booking = await site.openBooking();
  assert.deepEqual([booking.kilowattHours, booking.deadline], [7, EVENING + 9 * HOUR]);
});

test('the file gives a charger its zone, phases and power, and a flag the rest', async (t) => {
  const config = 'meter-prefix = "lot/"\n[ocpp]\nstay = "1h"\n[ocpp.chargers."bay 1"]\nzone = "north"\npower = "7.4kW"\nphases = "L2"\n';
  const site = await Site.start(t, {flags: ['--stay', '3h']});
  site.cli('zone', 'create', 'north');
  site.write('bridge.toml', config);
  await site.killBridge();
  await site.bridge.start();
  await site.settle();
  const charger = await site.addCharger({id: 'bay 1', watts: 7400, phases: 1});
  await charger.plugIn();
  await site.advance(3 * HOUR);
  const [{meterId, request}] = (await site.api.call('ListBookings', {zone: 'north'})).bookings;
  assert.deepEqual([meterId, request.powerWatts, request.phases, request.deadline.seconds], ['lot/bay 1', 7400, ['PHASE_L2'], EVENING + 3 * HOUR]);
  assert.ok(charger.accepted.some(({periods}) => periods.some(({limit, numberPhases}) => limit === 32 && numberPhases === 1)));
});
