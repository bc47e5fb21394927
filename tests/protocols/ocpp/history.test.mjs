// What the bridge has stored opens.
import assert from 'node:assert/strict';
import {cpSync} from 'node:fs';
import {join} from 'node:path';
import test from 'node:test';

import {ROOT} from '../support/programs.mjs';
import {EVENING, HOUR, Site} from './support/site.mjs';

test('a history of format 1 opens whole', async (t) => {
  const site = await Site.start(t, {now: EVENING + 48 * HOUR});
  await site.killBridge();
  cpSync(join(ROOT, 'tests/protocols/ocpp/fixtures/v1'), join(site.folder, 'stored'), {recursive: true});
  site.bridge.args.push('--data-dir', 'stored');
  await site.bridge.start();
  await site.step(0);
  assert.equal(await site.metric('gridlevel_ocpp_recovering'), 1, 'CP1 is awaited');
  for (const [tag, expected] of [['NEW', [18, 2]], ['SYNTHETIC-1', [12, 3]], ['SYNTHETIC-2', [18, 2]]]) {
    const charger = await site.addCharger();
    await charger.plugIn({tag});
    await site.settle();
    const booking = await site.onlyBooking(charger.id);
    assert.deepEqual([booking.kilowattHours, (booking.deadline - site.now) / HOUR], expected);
  }
});
