// Devices that publish their own requests.
import assert from 'node:assert/strict';
import {rmSync} from 'node:fs';
import {join} from 'node:path';
import test from 'node:test';

import {until} from '../support/programs.mjs';
import {EVENING, HOUR, MINUTE, stamp} from '../support/zone.mjs';
import {Home} from './support/home.mjs';

const WASH = {id: 'wash-1', power: '2kW', duration: '90m', by: '07:00'};
const MORNING = EVENING + 13 * HOUR;

async function bookedFor(t, hours, options) {
  const home = await Home.start(t, options);
  await home.zone.cheapFrom(EVENING + hours * HOUR, 1.5);
  await home.tell('washer', 'request', WASH);
  assert.equal(home.booking('washer').start, EVENING + hours * HOUR);
  return home;
}

test('a request gets a retained booking, which follows its moves to the end', async (t) => {
  const home = await bookedFor(t, 6);
  const retained = JSON.parse((await home.broker.retained('gridlevel/#'))['gridlevel/washer/booking']);
  assert.deepEqual(retained, {id: 'wash-1', state: 'scheduled', firm: false,
    start: '2027-01-05T00:00:00Z', end: '2027-01-05T01:30:00Z', by: '2027-01-05T07:00:00Z'});
  await home.zone.cheapFrom(EVENING + 2 * HOUR, 1.5);
  await until('the move', () => home.booking('washer').start === EVENING + 2 * HOUR);
  await home.advanceTo(EVENING + 3 * HOUR);
  await home.tell('washer', 'end', {id: 'wash-1', at: '2020-01-01 00:00'});
  assert.match(home.errors('washer')[0].message, /before its start/);
  await home.tell('washer', 'end', {id: 'wash-1', sent: '20:50'});
  assert.deepEqual(home.states('washer'), ['scheduled', 'running', 'done']);
  const booking = await home.zone.onlyBooking('washer');
  assert.deepEqual([booking.watts, booking.start, booking.end, booking.ending, booking.startReported],
      [2000, EVENING + 2 * HOUR, EVENING + 170 * MINUTE, 'ENDING_FINISHED', false]);

  await home.jumpTo(MORNING + 25 * HOUR);
  await until('the topic to be cleared', () => home.booking('washer') === null);
  assert.deepEqual(await home.broker.retained('gridlevel/#'), {'gridlevel/status': 'online'});
});

test('loads and times are read as people type them', async (t) => {
  const home = await Home.start(t, {flags: ['--timezone', 'Europe/Berlin', '--meter-prefix', 'home/']});
  const request = async (device, fields) => {
    await home.tell(device, 'request', {id: 7, ...fields});
    return await home.zone.onlyBooking(`home/${device}`);
  };
  const car = await request('car', {power: '7.4 kW', energy: '14.8kWh', after: '22:00', by: '7am', phases: 'L2', never_move: true});
  assert.deepEqual([car.kilowattHours, car.request.release.seconds, car.deadline, car.request.phases, car.firm],
      [14.8, EVENING + 3 * HOUR, EVENING + 12 * HOUR, ['PHASE_L2'], true]);
  assert.match(home.broker.payloads('gridlevel/car/booking')[0], /"by":"2027-01-05T07:00:00\+01:00"/);
  const staged = await request('oven', {profile: '20m@2kW 40m@100W', by: '8h'});
  assert.deepEqual([staged.request.stages.map(({powerWatts}) => powerWatts), staged.deadline], [[2000, 100], EVENING + 8 * HOUR]);
  assert.ok((await request('van', {power: 11000, energy: '90kWh', by: '2h', best_effort: true})).bestEffort);
  await home.advanceTo(EVENING + 2 * HOUR);
  assert.deepEqual(home.states('van').slice(-2), ['running', 'done']);
});

test('a request is replaced, cancelled or rejected', async (t) => {
  const home = await bookedFor(t, 6);
  await home.tell('washer', 'request', {...WASH, by: '23:00'});
  await home.tell('washer', 'request', {...WASH, id: 'wash-2'});
  await home.tell('washer', 'request', {...WASH, by: '19:00', replace: true});
  await home.tell('washer', 'cancel', {id: 'wash-0'});
  assert.deepEqual(home.reasons('washer'), ['id_in_use', 'busy', 'too_late', 'unknown_request']);
  assert.equal(home.errors('washer')[2].earliest_deadline, '2027-01-04T19:30:00Z');
  assert.equal(home.booking('washer').by, MORNING);
  await home.tell('washer', 'request', {...WASH, by: '23:00', replace: true});
  assert.equal(home.booking('washer').by, EVENING + 5 * HOUR);
  await home.tell('washer', 'cancel', {id: 'wash-1'});
  assert.deepEqual([home.booking('washer').state, (await home.zone.onlyBooking()).state], ['cancelled', 'CANCELLED']);
  await home.tell('washer', 'request', {...WASH, id: 'wash-2'});
  home.zone.cli('revoke', 'wash-2', '--meter', 'washer');
  await until('the cancellation', () => home.booking('washer').state === 'cancelled');
  assert.equal(home.booking('washer').id, 'wash-2');
});

test('doubled, replayed and stale messages start nothing', async (t) => {
  const home = await Home.start(t);
  await home.zone.cheapFrom(EVENING + 4 * HOUR);
  const first = {...WASH, by: '12h', replace: true};
  await home.tell('washer', 'request', first, {retain: true});
  await home.jumpTo(EVENING + MINUTE);
  await home.tell('washer', 'request', {...first, sent: home.zone.now});
  assert.deepEqual([(await home.zone.onlyBooking()).deadline, home.errors('washer')], [EVENING + 12 * HOUR, []]);
  await home.tell('washer', 'cancel', {id: first.id});
  await home.tell('washer', 'request', first);
  await home.tell('washer', 'request', {...WASH, id: 'wash-2'});
  await home.tell('washer', 'cancel', {id: 'wash-2'});
  await home.tell('washer', 'request', first);
  await home.tell('washer', 'request', {...WASH, by: stamp(EVENING + 12 * HOUR)});
  assert.deepEqual(home.reasons('washer'), ['id_in_use', 'id_in_use']);

  for (const sent of [stamp(EVENING - HOUR), EVENING - HOUR, 1000 * EVENING]) await home.tell('late', 'request', {...WASH, sent});
  assert.deepEqual(home.reasons('late'), ['stale', 'stale', 'stale']);

  await home.kill('bridge');
  home.broker.publish('gridlevel/sleeper/request', WASH, {retain: true});
  home.broker.publish('gridlevel/queued/request', WASH);
  await home.revive('bridge');
  await until('the retained requests', async () => await home.metric('gridlevel_mqtt_problems_total') === 2);
  await home.tell('sleeper', 'request', '', {retain: true});
  assert.deepEqual([await home.zone.openBookings(), home.errors('sleeper')], [[], []]);
});

test('a malformed message starts nothing, and its error names the cause', async (t) => {
  const home = await Home.start(t);
  for (const [payload, cause] of [
    ['on', /not JSON/], ['[]', /JSON object/], [Buffer.from([0xff, 0]), /not JSON/], ['['.repeat(5000), /nests/],
    ['{"id": "a", "id": "b"}', /twice/], [{...WASH, id: undefined}, /needs the request's id/], [{...WASH, id: 'a\nb'}, /^id: /],
    [{...WASH, by: undefined}, /deadline/], [{...WASH, by: '25:00'}, /^by: /], [{...WASH, after: 'tea'}, /^after: /],
    [{...WASH, duration: 90}, /^duration: /], [{...WASH, power: '2 horses'}, /^power: /], [{...WASH, energy: '1kWh'}, /duration or energy/],
    [{...WASH, power: {kW: 2}}, /single value/], [{...WASH, dedline: '8h'}, /no key "dedline"/], [{...WASH, replace: 'perhaps'}, /^replace: /],
    [{...WASH, power: '-2kW'}, /power/], [{...WASH, power: 1e300}, /power/], [{...WASH, id: 'x'.repeat(20_000)}, /over 16384 bytes/],
  ]) {
    const before = home.errors('washer').length;
    await home.tell('washer', 'request', payload);
    assert.match(home.errors('washer')[before]?.message ?? '', cause);
  }
  await home.tell('washer', 'request', 'x'.repeat(1 << 20));
  await home.tell('washer', 'button', 'schedule');
  assert.deepEqual([await home.zone.bookings(), home.booking('washer')], [[], null]);
});

test('names stay text in topics, and devices are bounded', async (t) => {
  const home = await Home.start(t, {flags: ['--max-devices', '2']});
  await home.tell('a%2Fb%2B%23%25 ü', 'request', {...WASH, id: '#/+"'});
  assert.equal((await home.zone.onlyBooking('a/b+#% ü')).requestId, '#/+"');
  assert.equal(home.booking('a%2Fb%2B%23%25 ü').id, '#/+"');
  for (const level of ['100%', 'x'.repeat(65), '']) {
    await home.tell(level, 'request', WASH);
    assert.deepEqual(home.reasons(level), ['malformed']);
  }
  await home.tell('status', 'request', WASH);
  await home.tell('third', 'request', WASH);
  assert.deepEqual([home.booking('status').state, home.reasons('third')], ['scheduled', ['too_many_devices']]);
});

test('no restart loses a booking', async (t) => {
  const home = await bookedFor(t, 6);
  for (const parts of [['broker'], ['bridge'], ['controller'], ['broker', 'bridge', 'controller']]) {
    await home.kill(...parts);
    await home.revive(...parts);
    await until('the retained booking', async () => (await home.broker.retained('gridlevel/washer/booking'))['gridlevel/washer/booking']?.includes('T00:00'));
  }
  await home.zone.cheapFrom(EVENING + HOUR, 1.5);
  await until('the move', () => home.booking('washer').start === EVENING + HOUR);
  await home.kill('bridge');
  await until('the will', () => home.broker.payloads('gridlevel/status').at(-1) === 'offline');
  home.zone.cli('revoke', 'wash-1', '--meter', 'washer');
  await home.jumpTo(EVENING + 70 * MINUTE);
  await home.revive('bridge');
  await until('the cancellation', () => home.booking('washer').state === 'cancelled');
  assert.deepEqual(home.states('washer'), ['scheduled', 'cancelled']);
});

test('a controller that has lost its data gets the booking again', async (t) => {
  const home = await bookedFor(t, 6);
  await home.kill('bridge', 'controller');
  rmSync(join(home.zone.folder, 'gridlevel-data'), {recursive: true});
  await home.revive('controller');
  await home.revive('bridge');
  await until('the booking', async () => (await home.zone.openBookings('washer')).length === 1);
});

test('a cancellation outlasts an outage of the controller, and a restart', async (t) => {
  const home = await bookedFor(t, 1);
  await home.kill('controller');
  await home.tell('washer', 'cancel', {id: 'wash-1'});
  await until('the cancellation', () => home.booking('washer').state === 'cancelled');
  await home.tell('dryer', 'request', WASH);
  await home.kill('bridge');
  home.zone.now = EVENING + 80 * MINUTE;
  await home.revive('controller');
  await home.revive('bridge');
  await until('the end', async () => (await home.zone.onlyBooking()).state === 'DONE');
  assert.equal((await home.zone.onlyBooking()).start, undefined, 'the zone counts no run');
  assert.deepEqual([home.states('washer'), home.states('dryer')], [['scheduled', 'cancelled'], []]);
});

test('a run of which the device never heard does not count', async (t) => {
  const home = await Home.start(t, {realClock: true, controllerFlags: ['--policy', 'replan', '--slot', '1s', '--notice', '0s']});
  await home.tell('van', 'request', {id: 'a', power: '7kW', duration: '1s', after: '3s', by: '6s', best_effort: true});
  await home.kill('broker');
  await until('the run to pass', async () => (await home.zone.onlyBooking()).state === 'DONE');
  await home.revive('broker');
  await until('the report', async () => (await home.zone.onlyBooking()).ending === 'ENDING_LEFT');
  await home.settle();
  assert.deepEqual([home.states('van'), home.booking('van').reason], [['waiting', 'failed'], 'missed']);
});

test('a move that the broker never had is not confirmed, and the device\'s own start is reported', async (t) => {
  const home = await Home.start(t, {realClock: true, controllerFlags: ['--policy', 'replan', '--slot', '1s', '--notice', '0s']});
  const cheapIn = (seconds) => {
    const at = (time, value) => ({time: {seconds: Math.floor(time)}, value});
    const from = home.zone.now + seconds;
    return home.zone.api.call('SetSeries', {kind: 'SERIES_KIND_PRICE', points: [at(0, 1e5), at(from, 1), at(from + 20, 1e5), at(from + HOUR, 1e5)]});
  };
  await cheapIn(5);
  await home.tell('washer', 'request', {...WASH, duration: '20s', by: '5m'});
  const told = home.booking('washer').start;
  await home.kill('broker');
  await cheapIn(120);
  await until('the move', async () => (await home.zone.onlyBooking()).previousStart?.seconds === told);
  await until('the report', async () => (await home.zone.onlyBooking()).startReported);
  assert.equal((await home.zone.onlyBooking()).start, told);
});
