// The docs and the alerts agree with the bridges, and the guides' commands do what they say.
import assert from 'node:assert/strict';
import {execFile, execFileSync} from 'node:child_process';
import {mkdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs';
import {join} from 'node:path';
import test from 'node:test';
import {promisify} from 'node:util';

import {Home} from './mqtt/support/home.mjs';
import {Site} from './ocpp/support/site.mjs';
import {Grid} from './openadr/support/vtn.mjs';
import {ENVIRONMENT, ROOT, freePort, makeFolder, run} from './support/programs.mjs';

const PAGES = {ocpp: ['ocpp', 'ocpp-reference', 'ocpp-quirks'], mqtt: ['mqtt', 'mqtt-reference'], openadr: ['openadr']};

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const docsOf = (command) => ['bridges', ...PAGES[command]].map((page) => read(`docs/${page}.md`)).join('\n');
const all = (text, pattern) => [...new Set([...text.matchAll(pattern)].map((match) => match[1]))].sort();

test('promtool accepts the metrics, the docs list them and the alerts, and the alerts name no others', async (t) => {
  const zone = await Site.start(t);
  const bridges = {ocpp: zone.bridge, mqtt: (await Home.start(t, {zone})).bridge, openadr: (await Grid.start(t, {zone})).bridge};
  const names = [];
  for (const [command, bridge] of Object.entries(bridges)) {
    const metrics = await (await bridge.get('/metrics')).text();
    execFileSync('promtool', ['check', 'metrics'], {input: metrics});
    assert.deepEqual(all(docsOf(command), /^\| `(gridlevel_\w+)`/gm), all(metrics, /^# TYPE (gridlevel_\w+)/gm));
    names.push(...all(metrics, /^# TYPE (\w+)/gm));
  }
  const rules = read('deploy/prometheus/bridge.rules.yml');
  assert.deepEqual(all(rules, /(gridlevel_\w+)/g).filter((name) => !names.includes(name)), []);
  assert.deepEqual(all(read('docs/bridges.md'), /^\| `(Gridlevel\w+)`/gm), all(rules, /alert: (\w+)/g));
});

for (const command of Object.keys(PAGES)) {
  test(`${command}: the docs name every setting, and their files are valid`, (t) => {
    const docs = docsOf(command);
    const flags = all(run('gridlevel-bridge', [command, '--help']), /^ {2}--([\w-]+)/gm);
    assert.deepEqual(flags.filter((flag) => !new RegExp(`\`(--)?${flag}\\b`).test(docs)), []);
    const folder = makeFolder();
    t.after(() => rmSync(folder, {recursive: true}));
    const files = all(docs, /^```toml\n([^`]*)```/gm);
    assert.ok(files.length > 1);
    for (const file of files) {
      writeFileSync(join(folder, 'doc.toml'), file);
      run('gridlevel-bridge', [command, '--check-config', '--config', 'doc.toml'], folder);
    }
  });
}

// A reader lets a service start before typing on, and sees what a command leads to.
const PRELUDE = `
trap 'jobs -p | xargs -r kill; wait' EXIT
await() { for _ in {1..300}; do "$@" >/dev/null 2>&1 && return; sleep 0.1; done; echo "gave up on: $*" >&2; return 1; }
await_gridleveld() { await curl -f "http://$GRIDLEVEL_HTTP/readyz"; }
await_mosquitto() { await command mosquitto_pub -t ping -n; }
heard() { curl -sf "http://$GRIDLEVEL_BRIDGE_HTTP/metrics" | grep ^gridlevel_mqtt_messages_total; }
has_heard_more() { [[ $(heard) != "$1" ]]; }
mosquitto_pub() { local before; before=$(heard); command mosquitto_pub "$@"; await has_heard_more "$before"; }
await_python3() { await curl -f "http://127.0.0.1:$VTN_PORT/programs"; }
await_gridlevel-bridge() { await curl -f "http://$GRIDLEVEL_BRIDGE_HTTP/readyz"; }
`;

// Runs a page's sh blocks in one shell, with free ports in place of the usual ones. A toml block is
// written to bridge.toml.
async function follow(t, text, then = '') {
  const folder = makeFolder();
  t.after(() => rmSync(folder, {recursive: true}));
  const ports = {};
  for (const usual of [50051, 9464, 9466, 1883, 8080]) ports[usual] = await freePort();
  const local = (usual) => `127.0.0.1:${ports[usual]}`;
  mkdirSync(join(folder, '.config'));
  for (const client of ['mosquitto_pub', 'mosquitto_sub']) writeFileSync(join(folder, '.config', client), `-p ${ports[1883]}\n`);
  const script = [...text.matchAll(/^```(sh|toml)\n([^`]*)```/gm)]
      .map(([, kind, block]) => kind === 'sh' ? block : `cat >bridge.toml <<'TOML'\n${block}TOML\n`).join('')
      .replace(/\b(50051|9464|1883|8080)\b/g, (usual) => ports[usual])
      .replace(/^(?:\S*\/)?([\w-]+) (?:.* )?&$/gm, '$&\nawait_$1');
  const env = {...ENVIRONMENT, PATH: `${ENVIRONMENT.PATH}:${join(ROOT, 'tests/protocols/node_modules/.bin')}`, HOME: folder,
    GRIDLEVEL_LISTEN: local(50051), GRIDLEVEL_SERVER: local(50051), GRIDLEVEL_HTTP: local(9464), VTN_PORT: ports[8080],
    GRIDLEVEL_BRIDGE_SERVER: local(50051), GRIDLEVEL_BRIDGE_HTTP: local(9466), GRIDLEVEL_BRIDGE_BROKER: local(1883)};
  run('ln', ['-s', join(ROOT, 'proto'), folder]);
  return (await promisify(execFile)('bash', ['-euo', 'pipefail', '-c', PRELUDE + script + then], {cwd: folder, env, timeout: 120_000})).stdout;
}

test('the meter guide opens with a curl line that books', async (t) => {
  const opening = read('docs/meters.md').match(/^```sh\n[^`]*```/m)[0];
  assert.match(await follow(t, `\`\`\`sh\ngridleveld &\n\`\`\`\n${opening}`), /"state":"STATE_SCHEDULED".*"firm":true/);
});

test('the guide to JSON over HTTP runs', async (t) => {
  const output = await follow(t, read('docs/http.md'));
  for (const expected of [/STATE_SCHEDULED/, /"bookings":/, /STATE_CANCELLED/, /"zones": \[/, /"meterId":"house-17","requestId":"dishes-2"/]) assert.match(output, expected);
  assert.doesNotMatch(output, /"code"|rejected/);
});

test('the MQTT guide runs', async (t) => {
  const output = await follow(t, read('docs/mqtt.md'), 'await bash -c "gridlevel series show prices | grep -q 250"; await bash -c "gridlevel zone show | grep -q 1.19"; gridlevel list --all');
  for (const expected of [/"id":"wash-1","start":"2/, /washer +wash-1 +cancelled/, /dishwasher +run-\w+ +(planned|firm|running)/]) assert.match(output, expected);
});

test('the OpenADR guide runs', async (t) => {
  assert.match(await follow(t, read('docs/openadr.md').split('\n## A real')[0]), /4 kW/);
});
