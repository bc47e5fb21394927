// What ships with the bridge agrees with it: the docs, the alerts and stored histories.
import assert from 'node:assert/strict';
import {execFileSync} from 'node:child_process';
import {cpSync, readFileSync} from 'node:fs';
import {join} from 'node:path';
import test from 'node:test';

import {ROOT, run} from './support/programs.mjs';
import {EVENING, HOUR, Site} from './support/site.mjs';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const all = (text, pattern) => [...new Set([...text.matchAll(pattern)].map((match) => match[1]))].sort();

test('promtool accepts the metrics, the reference lists them, and the alerts name no others', async (t) => {
  const site = await Site.start(t);
  const metrics = await (await site.bridge.get('/metrics')).text();
  execFileSync('promtool', ['check', 'metrics'], {input: metrics});
  const names = all(metrics, /^# TYPE (gridlevel_\w+)/gm);
  assert.deepEqual(all(read('docs/ocpp-reference.md'), /^\| `(gridlevel_\w+)`/gm), names);
  const used = all(read('deploy/prometheus/bridge.rules.yml'), /(gridlevel_\w+)/g);
  assert.deepEqual(used.filter((name) => !names.includes(name)), []);
});

test('the docs name every setting, and their files are valid', async (t) => {
  const docs = ['docs/ocpp.md', 'docs/ocpp-reference.md', 'docs/ocpp-quirks.md'].map(read).join('\n');
  const flags = all(run('gridlevel-bridge', ['ocpp', '--help']), /^ {2}--([\w-]+)/gm);
  assert.deepEqual(flags.filter((flag) => !new RegExp(`\`(--)?${flag}\\b`).test(docs)), []);
  const site = await Site.start(t);
  const files = all(docs, /^```toml\n([^`]*)```/gm);
  assert.ok(files.length > 0);
  for (const file of files) run('gridlevel-bridge', ['ocpp', '--check-config', '--config', site.write('doc.toml', file)]);
});

test('a history of format 1 opens whole', async (t) => {
  const site = await Site.start(t, {now: EVENING + 48 * HOUR});
  await site.killBridge();
  cpSync(join(ROOT, 'tests/ocpp/fixtures/v1'), join(site.folder, 'stored'), {recursive: true});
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
