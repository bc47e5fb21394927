// All three bridges at one synthetic home.
import assert from 'node:assert/strict';
import test from 'node:test';

import {Home} from './mqtt/support/home.mjs';
import {Site} from './ocpp/support/site.mjs';
import {Grid, limitEvent, priceEvent} from './openadr/support/vtn.mjs';
import {EVENING, HOUR, MINUTE} from './support/zone.mjs';

const CURTAILED = {from: EVENING + 2 * HOUR, until: EVENING + 6 * HOUR};
const PROGRAM = 100 * MINUTE;

for (const policy of ['g', 'forecast']) {
  test(`${policy}: a dishwasher and a car move out of a curtailment, and finish in time`, async (t) => {
    const site = await Site.start(t, {controllerFlags: ['--policy', policy, '--delivery-weight', '1'], flags: ['--energy', '22kWh', '--stay', '13h', '--pre-charge', '0s']});
    const home = await Home.start(t, {zone: site, plug: 'tasmota'});
    const grid = await Grid.start(t, {zone: site});
    const prices = priceEvent('prices', 0, 'PT2H', [90, 0.001, 0.001, 10, 90, 90, 90]);
    await grid.offer(prices);

    await home.tell('dishwasher', 'request', {id: 'dishes', by: '07:00'});
    const charger = await site.addCharger();
    const car = await charger.plugIn({needs: 20_000});
    await site.advance(15 * MINUTE);
    const isCurtailed = ({start, end}) => start < CURTAILED.until && end > CURTAILED.from;
    const planned = async () => [await site.openBooking('dishwasher'), await site.openBooking(charger.id)].map(isCurtailed);
    // Under G, a start is a placeholder until its turn comes, so the operator settles it.
    if (policy === 'g') site.cli('reoptimize', '--apply');
    await home.settle();
    assert.deepEqual(await planned(), [true, true]);

    await grid.offer(prices, limitEvent('curtailment', 2, 'PT4H', [1]));
    await home.settle();
    assert.deepEqual(await planned(), [false, false]);

    // What is really drawn, at the charger and at the plug.
    let washed = 0;
    let lastDraw = 0;
    const isWashing = () => home.plug.on && washed < PROGRAM;
    site.onSample = ([charging], time, length) => {
      const watts = charging + (isWashing() ? 2000 : 0);
      if (isWashing()) washed += length;
      if (watts > 0) lastDraw = time + length;
      if (time >= CURTAILED.from && time < CURTAILED.until) assert.equal(watts, 0);
    };
    const morning = EVENING + 13 * HOUR;
    while (site.now < morning) {
      await site.advance(15 * MINUTE);
      await home.settle();
      if (home.plug.on) await home.plug.draw(isWashing() ? 2000 : 0);
    }
    assert.deepEqual([washed, Math.round(car.wattHours), home.states().at(-1)], [PROGRAM, 20_000, 'done']);
    assert.ok(lastDraw > CURTAILED.until && lastDraw <= morning);
    assert.deepEqual(home.plug.switchings.map(([, on]) => on), [false, true]);
  });
}
