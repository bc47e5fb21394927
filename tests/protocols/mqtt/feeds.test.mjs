// Readings and prices from topics. All values are synthetic.
import assert from 'node:assert/strict';
import test from 'node:test';

import {until} from '../support/programs.mjs';
import {EVENING, HOUR, MINUTE, stamp, untilLogged} from '../support/zone.mjs';
import {Home} from './support/home.mjs';

async function metered(t, table) {
  const home = await Home.start(t, {config: `[mqtt.readings.main]\n${table}\n`});
  home.zone.cli('zone', 'set', '--measured-by', 'main');
  home.taken = () => home.metric('gridlevel_mqtt_readings_total');
  home.read = async (...messages) => {
    const before = await home.taken();
    for (const message of messages) home.broker.publish(...message);
    await until('the reading', async () => await home.taken() > before);
  };
  home.watts = () => JSON.parse(home.zone.cli('zone', 'show', '--json')).status.measurements[0].measured_watts;
  return home;
}

test('a P1 gateway\'s import and export become one power', async (t) => {
  const [delivered, returned] = ['delivered', 'returned'].map((word) => `dsmr/reading/electricity_currently_${word}`);
  const home = await metered(t, `topic = "${delivered}"\nexport-topic = "${returned}"\nunit = "kW"`);
  await home.read([delivered, '01.193']);
  assert.equal(home.watts(), 1193);
  await home.jumpTo(EVENING + MINUTE);
  await home.read([delivered, '0.000'], [returned, '2.500']);
  await until('the export', () => home.watts() === -2500);

  await home.kill('bridge');
  home.broker.publish(delivered, '99', {retain: true});
  await home.jumpTo(EVENING + 2 * MINUTE);
  await home.revive('bridge');
  for (const payload of ['unavailable', 'nan']) await home.publish(delivered, payload);
  await untilLogged(home.bridge, /not a number/);
  await home.read([returned, '0'], [delivered, '0.4']);
  assert.deepEqual([home.watts(), await home.taken()], [400, 1]);
});

test('counters are read from JSON, and outlast an outage of the controller', async (t) => {
  const home = await metered(t, 'topic = "tele/p1/SENSOR"\nfield = "P1.import.0"\nexport-field = "P1.export"\nunit = "kWh"');
  await home.read(['tele/p1/SENSOR', {P1: {import: [1000.0], export: '0020.0'}}]);
  await home.jumpTo(EVENING + 15 * MINUTE);
  await home.kill('controller');
  await home.publish('tele/p1/SENSOR', {P1: {import: [1001.0], export: '0020.25'}});
  await home.revive('controller');
  await until('the reading', async () => await home.taken() === 2);
  await home.jumpTo(EVENING + 30 * MINUTE);
  await home.read(['tele/p1/SENSOR', {P1: {import: [1002.0], export: '0020.5'}}]);
  assert.equal(home.watts(), 3000);
});

test('readings that the zone does not want are logged', async (t) => {
  const home = await Home.start(t, {config: '[mqtt.readings.main]\ntopic = "meter"\nunit = "W"\n'});
  await home.publish('meter', '500');
  await untilLogged(home.bridge, /rejected the readings.*measured/);
});

test('Home Assistant\'s lists of prices are merged, in the stated unit', async (t) => {
  const home = await Home.start(t, {flags: ['--prices-topic', 'prices/+', '--prices-unit', 'ct/kWh']});
  const [start, end] = [0, 1].map((offset) => (hour) => stamp(EVENING + (hour + offset) * HOUR));
  const lists = [
    {raw_today: [{start: start(0), end: end(0), value: 10}], raw_tomorrow: [{start: start(1), end: end(1), value: -2}]},
    {NL: [{start: start(2), end: end(2), price: 30}]},
    {rates: [{start: start(3), end: end(3), value_inc_vat: 40}]},
    {prices: {Home: [{start_time: start(4), price: 50}, {start_time: start(5), price: 60}]}},
  ];
  await home.kill('bridge');
  home.broker.publish('prices/today', lists[0], {retain: true});
  await home.revive('bridge');
  await home.kill('controller');
  for (const list of lists.slice(1)) await home.publish('prices/more', list);
  await home.revive('controller');
  await until('the prices', async () => await home.metric('gridlevel_mqtt_price_lists_total') === 4);
  const expected = [[0, 100], [1, -20], [2, 300], [3, 400], [4, 500], [5, 600], [6, null]];
  assert.deepEqual(await home.zone.series('PRICE'), expected);

  const before = await home.metric('gridlevel_mqtt_problems_total');
  const bad = ['0.25', '[]', '{"price": 1}', '[{"start": "07:00", "price": 1}, {"start": "23:00", "price": 2}]',
    [{start: start(0), price: 1}], JSON.stringify(lists[1]).slice(0, -9)];
  for (const payload of bad) await home.publish('prices/more', payload);
  assert.equal(await home.metric('gridlevel_mqtt_problems_total'), before + bad.length);
  assert.deepEqual(await home.zone.series('PRICE'), expected);
});
