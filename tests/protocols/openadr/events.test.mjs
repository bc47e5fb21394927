// What events come to in a zone. Times are hours from 18:00, and all values are synthetic.
import assert from 'node:assert/strict';
import test from 'node:test';

import {EVENING, HOUR, stamp} from '../support/zone.mjs';
import {Grid, Vtn, limitEvent, priceEvent, program} from './support/vtn.mjs';

const at = (hours) => stamp(EVENING + hours * HOUR);
const NOW = '0001-01-01';

function withPeriods(event, ...periods) {
  periods.forEach((intervalPeriod, i) => intervalPeriod && Object.assign(event.intervals[i], {intervalPeriod}));
  return event;
}

for (const version of ['3.0', '3.1']) {
  test(`${version}: prices and limits arrive, beside the site's own limit, and go when cancelled`, async (t) => {
    const grid = await Grid.start(t, {version});
    grid.zone.cli('series', 'set', 'capacity', '25kW');
    const events = [limitEvent('a', 1, 'PT1H', [10, 0]), limitEvent('b', 5, 'PT30M', [40]), priceEvent('c', 0, 'PT2H', [0.25, -0.125])];
    await grid.offer(...events, limitEvent('d', 0, 'PT9H', [1], {programID: 'p0'}));
    assert.deepEqual(await grid.limits(), [[1, 10], [2, 0], [3, null], [5, 40], [5.5, null]]);
    assert.deepEqual(await grid.prices(), [[0, 250], [2, -125], [4, null]]);
    const sequence = async () => (await grid.zone.api.call('ListBookings', {})).sequence;
    const before = await sequence();
    await grid.zone.setClock(EVENING + 1.5 * HOUR);
    await grid.poll();
    assert.equal(await sequence(), before, 'a poll without news changes nothing');

    await grid.offer({...events[1], intervalPeriod: {start: `${NOW}T00:00:00Z`, duration: 'PT0S'}});
    assert.deepEqual([await grid.limits(), await grid.prices()], [[], []]);
    assert.deepEqual(await grid.zone.series('CAPACITY', {source: 'openadr'}), [[1, 10_000], [1.5, null]], 'the past stays');
    assert.deepEqual(await grid.zone.series('CAPACITY'), [[-Infinity, 25_000]]);
    assert.equal(grid.vtn.tokens.size, 1);
  });

  test(`${version}: the lower priority wins, and of equals the lower limit and the later price`, async (t) => {
    const grid = await Grid.start(t, {version});
    await grid.offer(
        limitEvent('a', 0, 'PT8H', [5]), limitEvent('b', 1, 'PT4H', [20], {priority: 3}), limitEvent('c', 2, 'PT1H', [30], {priority: 0}),
        limitEvent('d', 4, 'PT2H', [15], {priority: 3}), limitEvent('e', 7, 'PT2H', [9], {priority: null}),
        priceEvent('f', 1, 'PT1H', [2], {modificationDateTime: at(-0.5)}), priceEvent('g', 0, 'PT4H', [1]), priceEvent('h', 3, 'PT2H', [3], {priority: 1}));
    assert.deepEqual(await grid.limits(), [[0, 5], [1, 20], [2, 30], [3, 20], [4, 15], [6, 5], [8, 9], [9, null]]);
    assert.deepEqual(await grid.prices(), [[0, 1000], [1, 2000], [2, 1000], [3, 3000], [5, null]]);
  });

  test(`${version}: intervals inherit their times, or have their own`, async (t) => {
    const grid = await Grid.start(t, {version});
    await grid.offer(withPeriods(limitEvent('a', 1, 'PT1H', [1, 2, 3, 4]), null, {start: at(3), duration: 'PT30M'}, null, {start: at(6)}));
    assert.deepEqual(await grid.limits(), [[1, 1], [2, null], [3, 2], [3.5, 3], [4.5, null], [6, 4], [7, null]]);
    await grid.offer(withPeriods(limitEvent('a', 0, '', [1, 2], {intervalPeriod: undefined}), {start: '2027-01-04T20:00:00+01:00'}, {start: at(2)}));
    assert.deepEqual(await grid.limits(), [[1, 1], [2, 2]]);
    await grid.offer(limitEvent('a', 1, 'PT0S', [7]));
    assert.deepEqual(await grid.limits(), version === '3.0' ? [[1, 7]] : []);
    await grid.offer(limitEvent('a', 0, 'P1DT1H30M', [1]), limitEvent('b', 48, 'P1W', [2]), limitEvent('c', 300, 'P1M', [3]));
    assert.deepEqual(await grid.limits(), [[0, 1], [25.5, null], [48, 2], [216, null], [300, 3], [300 + 31 * 24, null]]);
  });

  test(`${version}: all pages are read, also where they are short`, async (t) => {
    const grid = await Grid.start(t, {version});
    grid.vtn.programs.unshift(...Array.from({length: 60}, (_, i) => program(`x${i}`, `x${i}`)));
    for (const [count, pageSize] of [[1, 50], [50, 50], [120, 50], [45, 20]]) {
      grid.vtn.pageSize = pageSize;
      await grid.offer(...Array.from({length: count}, (_, i) => limitEvent(`e${i}`, i, 'PT1H', [i + 1])));
      assert.equal((await grid.limits()).length, count + 1);
    }
  });
}

test('3.0: an event is for the site if each type of target that both have matches', async (t) => {
  const grid = await Grid.start(t, {version: '3.0', flags: ['--targets', 'POWER_SERVICE_LOCATION=871234, VEN_NAME=ven-1']});
  const event = (hour, targets) => limitEvent(`e${hour}`, hour, 'PT1H', [hour], {targets: Object.entries(targets).map(([type, values]) => ({type, values}))});
  await grid.offer(event(1, {}), event(2, {POWER_SERVICE_LOCATION: ['9', '871234'], GROUP: ['x']}),
      event(3, {POWER_SERVICE_LOCATION: ['9'], VEN_NAME: ['ven-1']}), event(4, {GROUP: ['ven-1']}), event(5, {PROGRAM_NAME: ['flex']}));
  assert.deepEqual(await grid.limits(), [[1, 1], [2, 2], [3, null], [5, 5], [6, null]]);
  assert.equal(await grid.metric('gridlevel_openadr_events{use="for_others"'), 2);
});

test('3.1: programs and events are asked for by each target', async (t) => {
  const vtn = new Vtn('3.1');
  vtn.programs[1].targets = ['north & east'];
  const grid = await Grid.start(t, {vtn, flags: ['--targets', 'north & east,site-17']});
  const event = (hour, targets) => limitEvent(`e${hour}`, hour, 'PT1H', [hour], {targets});
  await grid.offer(event(1, null), event(2, ['north & east']), event(3, ['south']), event(4, ['south', 'site-17']));
  assert.deepEqual(await grid.limits(), [[1, 1], [2, 2], [3, null], [4, 4], [5, null]]);
});

test('3.1: packed values, repetition, and "now" and "for ever"', async (t) => {
  const grid = await Grid.start(t);
  await grid.offer(withPeriods(limitEvent('a', 1, 'PT3H', [[1, 2, 3], 4]), {start: NOW}, {start: `${NOW}T00:00:00`, duration: 'P9999Y'}));
  assert.deepEqual(await grid.limits(), [[1, 1], [2, 2], [3, 3], [4, 4]]);
  await grid.offer(limitEvent('a', 0, 'PT1H', [1, 2], {duration: 'PT4H30M'}), limitEvent('b', 10, 'PT1H', [3, 4, 5], {duration: 'PT90M'}));
  assert.deepEqual(await grid.limits(), [[0, 1], [1, 2], [2, 1], [3, 2], [4, 1], [4.5, null], [10, 3], [11, 4], [11.5, null]]);

  const daily = {duration: 'P9999Y'};
  await grid.offer(priceEvent('a', -24_006, 'PT12H', [0.5, 0.25], daily), limitEvent('b', -24_000, 'PT12H', [3, 9], daily));
  const [prices, limits] = [await grid.prices(), await grid.limits()];
  assert.deepEqual(prices.slice(0, 3), [[0, 500], [6, 250], [18, 500]]);
  assert.ok(prices.at(-1)[0] > 35 * 24);
  assert.deepEqual([limits[1], limits.at(-1)[1]], [[12, 9], 3]);

  await grid.offer(limitEvent('a', 0, '', [6], {intervalPeriod: {start: NOW, duration: 'PT3H'}}));
  await grid.zone.setClock(EVENING + HOUR);
  await grid.bridge.stop();
  await grid.bridge.start();
  await grid.poll();
  assert.deepEqual(await grid.limits(), [[1, 6], [2, null]], 'it began when it was made');
});

test('a random shift stays within its bound, is the site\'s own, and is the same after a restart', async (t) => {
  const grid = await Grid.start(t);
  await grid.offer(...Array.from({length: 20}, (_, i) => {
    const event = limitEvent(`e${i}`, 4 * i + 1, 'PT1H', [1, 2]);
    return {...event, intervalPeriod: {...event.intervalPeriod, randomizeStart: 'PT15M'}};
  }));
  const limits = await grid.limits();
  const shifts = limits.map(([hours], i) => Math.round(HOUR * (hours - 4 * Math.floor(i / 3) - 1 - i % 3)));
  assert.ok(Math.abs(shifts[0]) <= 900);
  assert.equal(new Set(shifts).size, 1, 'or gaps would open between events');
  await grid.bridge.stop();
  await grid.bridge.start();
  await grid.poll();
  assert.deepEqual(await grid.limits(), limits);
  const others = [];
  for (const source of ['a', 'b']) {
    await (await Grid.start(t, {zone: grid.zone, flags: ['--source', source, '--data-dir', source]})).offer(...grid.vtn.events);
    others.push((await grid.limits({source}))[0][0]);
  }
  assert.ok(others.some((hours) => hours !== limits[0][0]));
});

test('units come from the event, or else from its program, and other payloads are passed over', async (t) => {
  const vtn = new Vtn('3.1', {isPublic: true});
  vtn.programs[1].payloadDescriptors = [{objectType: 'EVENT_PAYLOAD_DESCRIPTOR', payloadType: 'PRICE', units: 'MWH', currency: 'EUR'}];
  const grid = await Grid.start(t, {vtn, flags: ['--program', 'p1,other', '--circuit', 'garage']});
  await grid.zone.api.call('SetCircuits', {circuits: [{name: 'garage'}]});
  const alert = limitEvent('x', 0, 'PT1H', [], {intervals: [{id: 0, payloads: [{type: 'ALERT_FIRE', values: ['text']}]}]});
  await grid.offer(alert, limitEvent('y', 0, 'PT1H', [], {intervals: undefined}), priceEvent('a', 0, 'PT1H', [80], {payloadDescriptors: null}), priceEvent('b', 1, 'PT1H', [0.5]),
      priceEvent('d', 2, 'PT1H', [60], {payloadDescriptors: [{payloadType: 'PRICE', units: null, currency: 'EUR'}]}), limitEvent('c', 0, 'PT1H', [7], {payloadDescriptors: undefined, programID: 'p0'}));
  assert.deepEqual(await grid.prices(), [[0, 80], [1, 500], [2, 60], [3, null]]);
  assert.deepEqual([await grid.limits({circuit: 'garage'}), await grid.limits()], [[[0, 7], [1, null]], []]);
});

test('the site\'s own prices come back when an event goes, also after a restart', async (t) => {
  const grid = await Grid.start(t);
  grid.zone.cli('series', 'set', 'prices', '100');
  await grid.offer(limitEvent('a', 1, 'PT1H', [10]));
  assert.deepEqual(await grid.zone.series('PRICE'), [[-Infinity, 100]]);
  await grid.offer(priceEvent('a', 1, 'PT1H', [0.5]), priceEvent('b', 3, 'PT1H', [0.25]));
  grid.zone.cli('series', 'add', 'prices', '70', '--from', at(3.5), '--until', at(6));
  await grid.poll();
  assert.deepEqual(await grid.prices(), [[0, 100], [1, 500], [2, 100], [3, 250], [4, 70], [6, 100]]);
  await grid.bridge.stop();
  grid.vtn.events = [];
  await grid.bridge.start();
  await grid.poll();
  assert.deepEqual(await grid.prices(), [[0, 100], [3.5, 70], [6, 100]]);
});

test('prices that have passed stay when their events go', async (t) => {
  const grid = await Grid.start(t);
  const events = [0, 1, 2].map((i) => priceEvent(`e${i}`, i / 4, 'PT15M', [i + 1]));
  await grid.offer(...events);
  const before = await grid.zone.series('PRICE');
  await grid.zone.setClock(EVENING + HOUR / 2);
  await grid.poll();
  await grid.offer(events[2]);
  assert.deepEqual(await grid.zone.series('PRICE'), before);
});

test('no program lifts the limit of another', async (t) => {
  const grid = await Grid.start(t, {flags: ['--program', 'flex,other']});
  await grid.offer(limitEvent('a', 1, 'PT1H', [4]), limitEvent('b', 0, 'PT3H', [50], {programID: 'p0', priority: 9}));
  assert.deepEqual(await grid.limits(), [[0, 50], [1, 4], [2, 50], [3, null]]);
});
