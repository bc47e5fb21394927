// Appliances behind smart plugs, and Home Assistant's view of them.
import assert from 'node:assert/strict';
import {rmSync} from 'node:fs';
import {join} from 'node:path';
import test from 'node:test';

import {until} from '../support/programs.mjs';
import {EVENING, HOUR, MINUTE} from '../support/zone.mjs';
import {Home} from './support/home.mjs';
import {PLUGS, applianceTable} from './support/plugs.mjs';

const START = EVENING + HOUR;

async function scheduled(t, options) {
  const home = await Home.start(t, {plug: 'tasmota', ...options});
  await home.zone.cheapFrom(START);
  await home.tell('dishwasher', 'button', 'schedule');
  assert.deepEqual([home.booking().start, home.booking().by, home.plug.on], [START, EVENING + 13 * HOUR, false]);
  return home;
}

const untilState = (home, state) => until(`the state ${state}`, async () => (await home.settle(), home.booking().state === state));

for (const plug of Object.keys(PLUGS)) {
  test(`${plug}: the plug is held, switched on, and the end is read from its power`, async (t) => {
    const home = await scheduled(t, {plug});
    await home.tell('dishwasher', 'button', 'schedule');
    await home.advanceTo(START);
    await home.plug.draw(1900);
    await home.jumpTo(START + 30 * MINUTE);
    await home.plug.draw(2);
    await home.jumpTo(START + 45 * MINUTE);  // A pause in the program.
    await home.plug.draw(1800);
    await home.jumpTo(START + 80 * MINUTE);
    await home.plug.draw(0.5);
    await home.jumpTo(START + 99 * MINUTE);
    assert.equal(home.booking().state, 'running');
    await home.jumpTo(START + 100 * MINUTE);
    assert.deepEqual(home.states(), ['idle', 'scheduled', 'running', 'done']);
    assert.deepEqual(home.plug.switchings, [[EVENING, false], [START, true]]);
    const {start, end, ending, startReported} = await home.zone.onlyBooking('dishwasher');
    assert.deepEqual([start, end, ending, startReported], [START, START + 80 * MINUTE, 'ENDING_FINISHED', false]);
    assert.equal((await home.broker.retained(PLUGS[plug].command[0]))[PLUGS[plug].command[0]], undefined);
  });

  test(`${plug}: a plug that is offline at its start gets a new booking`, async (t) => {
    const home = await scheduled(t, {plug});
    await home.plug.setOnline(false);
    await home.advanceTo(START + 30 * MINUTE);
    assert.deepEqual([home.booking().state, await home.metric('gridlevel_mqtt_lagging_plugs')], ['scheduled', 1]);
    await home.zone.cheapFrom(START + 2 * HOUR);
    await home.plug.setOnline(true);
    assert.equal((await home.zone.openBooking()).start, START + 2 * HOUR);
    await home.advanceTo(START + 2 * HOUR);
    assert.deepEqual(home.plug.switchings, [[EVENING, false], [START + 2 * HOUR, true]]);
  });

  test(`${plug}: a run that was begun by hand during an outage is not switched off`, async (t) => {
    const home = await scheduled(t, {plug});
    await home.kill('bridge');
    await home.jumpTo(START + 45 * MINUTE);
    await home.zone.cheapFrom(START + 5 * HOUR);
    home.plug.on = true;
    await home.revive('bridge');
    await untilState(home, 'running');
    assert.deepEqual([home.plug.switchings, (await home.zone.onlyBooking()).start], [[[EVENING, false]], home.zone.now]);
  });
}

test('Home Assistant discovers it, whatever its name, and its controls work', async (t) => {
  const name = 'küche/#1';
  const home = await Home.start(t, {config: applianceTable('tasmota', 'name = "Dishwasher {{ x }}"\nready-by = "6:30"', name)});
  const discovered = async () => Object.entries(await home.broker.retained('homeassistant/#')).map(([topic, text]) => [topic, JSON.parse(text)]);
  const entities = {};
  for (const [topic, entity] of await discovered()) {
    entities[topic.match(/^homeassistant\/(?:text|button|sensor)\/[\w-]+\/(\w+)\/config$/)[1]] = entity;
    assert.deepEqual([entity.device.name, entity.origin.name, entity.availability_topic], ['Dishwasher {{ x }}', 'gridlevel', 'gridlevel/status']);
  }
  assert.deepEqual(Object.keys(entities).sort(), ['cancel', 'problem', 'ready_by', 'schedule', 'start', 'state']);
  assert.equal(new Set(Object.values(entities).map((entity) => entity.unique_id)).size, 6);
  const shown = ({state_topic: topic, value_template: template}) => {
    const payload = home.broker.payloads(topic).at(-1);
    return template ? JSON.parse(payload)[template.match(/^{{ value_json\.(\w+) }}$/)[1]] : payload;
  };
  const press = ({command_topic: topic, payload_press: payload}) => home.publish(topic, payload);
  await untilShown('idle');
  assert.deepEqual([shown(entities.ready_by), shown(entities.start)], ['06:30', null]);
  assert.match(shown(entities.ready_by), new RegExp(entities.ready_by.pattern));

  await home.zone.cheapFrom(EVENING + 8 * HOUR);
  await press(entities.schedule);
  assert.deepEqual([shown(entities.state), shown(entities.start)], ['scheduled', '2027-01-05T02:00:00Z']);
  await home.publish(entities.ready_by.command_topic, '23:00');
  assert.deepEqual([shown(entities.ready_by), (await home.zone.onlyBooking(name)).deadline], ['23:00', EVENING + 5 * HOUR]);
  await home.publish(entities.ready_by.command_topic, 'soon');
  assert.match(shown(entities.problem), /time of day/);
  await press(entities.cancel);
  assert.deepEqual([shown(entities.state), shown(entities.start)], ['cancelled', null]);
  assert.ok(home.states('küche%2F%231').every((state) => entities.state.options.includes(state)));

  const [[someTopic]] = await discovered();
  const before = home.broker.payloads(someTopic).length;
  await home.publish('homeassistant/status', 'online');
  assert.equal(home.broker.payloads(someTopic).length, before + 1);
  await home.kill('bridge', 'broker');
  await home.revive('broker', 'bridge');
  assert.deepEqual([(await discovered()).length, shown(entities.ready_by)], [6, '23:00']);

  await home.kill('bridge');
  home.zone.write('mqtt.toml', '');
  await home.revive('bridge');
  assert.deepEqual(await discovered(), []);

  function untilShown(state) {
    return until(`the state ${state}`, () => home.broker.payloads(entities.state.state_topic).length > 0 && shown(entities.state) === state);
  }
});

test('a press that is too late for the time runs at once, and a request takes the appliance\'s own load', async (t) => {
  const home = await Home.start(t, {plug: 'tasmota', settings: 'ready-by = "19:00"'});
  await home.tell('dishwasher', 'request', {id: 'a'});
  await home.tell('dishwasher', 'request', {id: 'b', by: '5h', best_effort: true});
  assert.deepEqual([home.reasons(), home.plug.switchings], [['too_late', 'malformed'], []]);
  await home.tell('dishwasher', 'button', 'schedule');
  assert.deepEqual([home.booking().state, home.booking().by, home.plug.switchings], ['running', EVENING + 2 * HOUR, []]);
  await home.tell('dishwasher', 'end', {id: home.booking().id});
  await home.tell('dishwasher', 'request', {id: 'eco', duration: '3h', by: '12h'});
  assert.equal((await home.zone.openBooking()).kilowattHours, 6);
});

test('retained presses and old power start and end nothing', async (t) => {
  const home = await scheduled(t);
  home.broker.publish('stat/plug-1/POWER', 'ON', {retain: true});
  home.broker.publish('stat/plug-1/POWER', 'OFF');
  await home.kill('bridge');
  await home.plug.draw(1900, {retain: true});
  await home.tell('dishwasher', 'button', 'cancel', {retain: true});
  await home.revive('bridge');
  await home.advanceTo(START - 15 * MINUTE);
  assert.equal(home.booking().state, 'scheduled');
  await home.tell('dishwasher', 'button', 'cancel');
  await home.kill('bridge');
  await home.tell('dishwasher', 'button', 'schedule', {retain: true});
  await home.revive('bridge');
  await home.advanceTo(START + HOUR);
  assert.deepEqual([await home.zone.openBookings(), home.plug.on], [[], false]);
});

test('a start by hand is reported, and an operator cuts a run short', async (t) => {
  const home = await scheduled(t);
  await home.jumpTo(EVENING + 15 * MINUTE);
  await home.plug.switchByHand(true);
  assert.equal(home.booking().state, 'scheduled');
  await home.plug.draw(1900);
  const booking = await home.zone.onlyBooking();
  assert.deepEqual([home.booking().state, booking.start, booking.startReported], ['running', home.zone.now, true]);
  await home.jumpTo(EVENING + 30 * MINUTE);
  await home.tell('dishwasher', 'button', 'cancel');
  assert.deepEqual([home.reasons(), home.plug.on], [['already_started'], true]);
  home.zone.cli('revoke', booking.requestId, '--meter', 'dishwasher');
  await untilState(home, 'done');
  assert.equal(home.plug.on, false);
  await home.plug.switchByHand(true);
  await home.jumpTo(START);
  assert.equal(home.plug.on, true);
});

test('a run that does not take place is a failure, with its reason', async (t) => {
  const faults = {
    no_power: async (home) => {
      await home.advanceTo(START);
      await home.plug.draw(1);
      await home.jumpTo(START + 20 * MINUTE);
    },
    no_answer: async (home) => {
      home.plug.deaf = true;
      await home.advanceTo(START);
      await home.jumpTo(EVENING + 13 * HOUR);
    },
    missed: async (home) => {
      await home.kill('bridge');
      await home.jumpTo(EVENING + 30 * HOUR);
      await home.revive('bridge');
    },
  };
  for (const [reason, happen] of Object.entries(faults)) {
    const home = await scheduled(t);
    await happen(home);
    await untilState(home, 'failed');
    const {start, ending} = await home.zone.onlyBooking();
    assert.deepEqual([start, ending], [undefined, 'ENDING_LEFT'], 'the zone counts no run');
    assert.deepEqual([home.reasons(), await home.metric('gridlevel_mqtt_failed_runs_total')], [[reason], 1]);
    assert.deepEqual([home.booking().reason, home.plug.on], [reason, reason === 'no_power']);
  }
});

test('restarts neither lose the start nor repeat it', async (t) => {
  const home = await scheduled(t);
  await home.kill('bridge', 'broker');
  await home.jumpTo(START + 2 * MINUTE);
  await home.revive('broker', 'bridge');
  await untilState(home, 'running');
  assert.deepEqual([home.booking().start, (await home.zone.onlyBooking()).startReported], [START + 2 * MINUTE, true]);
  await home.plug.draw(1900);
  await home.plug.switchByHand(false);
  await home.kill('bridge');
  await home.revive('bridge');
  await home.advanceTo(START + 3 * HOUR);
  assert.deepEqual(home.plug.switchings, [[EVENING, false], [START + 2 * MINUTE, true]]);
  assert.equal(home.booking().state, 'done');
});

test('an appliance\'s booking is taken up from the zone if the bridge has lost its data', async (t) => {
  const home = await scheduled(t);
  await home.kill('bridge');
  rmSync(join(home.zone.folder, 'gridlevel-bridge-data'), {recursive: true});
  await home.revive('bridge');
  await home.advanceTo(START);
  assert.deepEqual([home.states(), home.plug.on], [['idle', 'scheduled', 'running'], true]);

  await home.kill('bridge');
  rmSync(join(home.zone.folder, 'gridlevel-bridge-data'), {recursive: true});
  await home.jumpTo(START + 45 * MINUTE);
  await home.zone.cheapFrom(START + 5 * HOUR);
  home.broker.messages.push({topic: 'gridlevel/dishwasher/booking', payload: '{}'});
  await home.revive('bridge');
  await untilState(home, 'running');
  assert.deepEqual([home.plug.on, (await home.zone.onlyBooking()).start], [true, START]);
});

test('a plug that was silent at its start is not switched on late, but booked again', async (t) => {
  const home = await scheduled(t, {plug: 'zigbee2mqtt'});
  home.plug.deaf = true;
  await home.advanceTo(START + 3 * HOUR);
  await home.zone.cheapFrom(START + 5 * HOUR);
  home.plug.deaf = false;
  await home.plug.switchByHand(false);
  assert.deepEqual([home.states(), home.booking().start, home.plug.on], [['idle', 'scheduled'], START + 5 * HOUR, false]);
});

test('a rebooking that finds no room is a failure', async (t) => {
  const home = await scheduled(t);
  await home.plug.setOnline(false);
  await home.advanceTo(START + 30 * MINUTE);
  home.zone.cli('series', 'set', 'capacity', '1kW');
  await home.plug.setOnline(true);
  assert.deepEqual([home.states(), await home.metric('gridlevel_mqtt_failed_runs_total')], [['idle', 'scheduled', 'failed'], 1]);
});

test('a plug that could not be held is not switched off in mid-program', async (t) => {
  const home = await Home.start(t, {plug: 'tasmota'});
  await home.zone.cheapFrom(START + 5 * HOUR);
  await home.plug.setOnline(false);
  await home.tell('dishwasher', 'button', 'schedule');
  await home.advanceTo(EVENING + 30 * MINUTE);
  assert.deepEqual(home.reasons(), ['no_answer']);
  await home.plug.setOnline(true);
  assert.deepEqual([home.booking().reason, home.plug.on, await home.zone.openBookings()], ['not_held', true, []]);
});

test('presses and times that come while the controller is away all count', async (t) => {
  const home = await Home.start(t, {plug: 'tasmota'});
  await home.zone.cheapFrom(START + 7 * HOUR);
  await home.kill('controller');
  for (const press of ['schedule', 'cancel', 'schedule']) await home.tell('dishwasher', 'button', press);
  for (const time of ['22:30', '11pm']) await home.tell('dishwasher', 'set-ready-by', time);
  await home.revive('controller');
  await until('the booking', () => home.booking()?.by === EVENING + 5 * HOUR);
  assert.deepEqual([(await home.zone.openBooking()).deadline, home.errors()], [EVENING + 5 * HOUR, []]);
});

test('without its data, the bridge does not switch off a run that was begun by hand', async (t) => {
  const home = await scheduled(t);
  await home.kill('bridge');
  rmSync(join(home.zone.folder, 'gridlevel-bridge-data'), {recursive: true});
  home.plug.on = true;
  await home.jumpTo(EVENING + 30 * MINUTE);
  await home.revive('bridge');
  await untilState(home, 'running');
  assert.deepEqual([home.plug.on, home.errors()], [true, []]);
});

test('an operator\'s cut reaches a plug whose answer was lost, but not after the run would have ended', async (t) => {
  for (const [minutes, staysOn] of [[30, false], [180, true]]) {
    const home = await scheduled(t);
    home.plug.deaf = true;
    await home.advanceTo(START);
    home.plug.on = true;
    await home.plug.setOnline(false);
    await home.jumpTo(START + MINUTE);
    home.zone.cli('revoke', home.booking().id, '--meter', 'dishwasher');
    await home.jumpTo(START + minutes * MINUTE);
    await home.plug.setOnline(true);
    assert.equal(home.plug.on, staysOn);
  }
});

test('a press after a cancellation books the appliance\'s own load, whatever was pending', async (t) => {
  const home = await scheduled(t);
  await home.kill('controller');
  await home.tell('dishwasher', 'request', {id: home.booking().id, duration: '30m', replace: true});
  for (const press of ['cancel', 'schedule']) await home.tell('dishwasher', 'button', press);
  await home.revive('controller');
  await until('the booking', async () => (await home.zone.bookings()).length === 2);
  assert.deepEqual([(await home.zone.openBooking()).kilowattHours, home.errors()], [4, []]);
});

test('a rebooking follows a time that was set after the missed start', async (t) => {
  const home = await scheduled(t);
  await home.plug.setOnline(false);
  await home.advanceTo(START + 30 * MINUTE);
  await home.zone.cheapFrom(START + 8 * HOUR);
  await home.tell('dishwasher', 'set-ready-by', '23:00');
  await home.plug.setOnline(true);
  assert.deepEqual([(await home.zone.openBooking()).deadline, home.errors()], [EVENING + 5 * HOUR, []]);
});

test('the plug is switched on while the controller is away, by a bridge that has restarted', async (t) => {
  const home = await Home.start(t, {plug: 'tasmota', realClock: true, controllerFlags: ['--slot', '1s', '--notice', '0s']});
  await home.tell('dishwasher', 'request', {id: 'a', duration: '1m', after: '3s', by: '66s', never_move: true});
  assert.equal(home.plug.on, false);
  await home.kill('bridge', 'controller');
  await home.revive('bridge');
  await untilState(home, 'running');
  assert.ok(home.plug.on && home.plug.switchings.at(-1)[0] >= home.booking().start);
});
