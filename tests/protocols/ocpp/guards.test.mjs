// Credentials, limits and bad input.
import assert from 'node:assert/strict';
import {spawnSync} from 'node:child_process';
import {copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs';
import {join} from 'node:path';
import test from 'node:test';

import {Charger} from './support/charger.mjs';
import {ENVIRONMENT, Service, makeFolder, run, until} from '../support/programs.mjs';
import {RawCharger} from './support/raw_charger.mjs';
import {Site} from './support/site.mjs';
import {VERSIONS} from './support/wording.mjs';

const KEY = '00ff10e2d4c6b8a9900a3a7f80c1d2e3';
const PASSWORDS = `[ocpp.chargers.CP1]\npassword = "${KEY}"\n[ocpp.chargers.CP2]\npassword = "another-long-password"\n`;

const basic = (user, secret) => ({headers: {Authorization: `Basic ${Buffer.concat([Buffer.from(`${user}:`), Buffer.from(secret)]).toString('base64')}`}});

function folderFor(t) {
  const folder = makeFolder();
  t.after(() => rmSync(folder, {recursive: true}));
  return folder;
}

function makeCertificate(folder, name) {
  run('openssl', ['req', '-x509', '-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-subj', `/CN=${name}`,
    '-addext', 'subjectAltName=IP:127.0.0.1', '-keyout', `${name}.key`, '-out', `${name}.crt`], folder);
  return readFileSync(join(folder, `${name}.crt`));
}

test('profile 1: a charger needs its own id and its own password, as text or as bytes', async (t) => {
  const site = await Site.start(t, {config: PASSWORDS});
  const open = (id, options) => RawCharger.open(t, `${site.endpoint}/${id}`, ['ocpp1.6'], options);
  await open('CP1', basic('CP1', KEY));
  await open('CP1', basic('CP1', Buffer.from(KEY, 'hex')));
  const wrong = [['CP1', {}], ['CP1', basic('CP1', 'wrong')], ['CP1', basic('CP2', KEY)], ['CP2', basic('CP1', KEY)],
    ['CP2', basic('CP2', KEY)], ['CP3', {}], ['CP3', basic('CP3', '')]];
  for (const [id, options] of wrong) await assert.rejects(open(id, options), /401/);
  assert.equal(await site.metric('gridlevel_ocpp_refused_connections_total{reason="credentials"'), wrong.length);
  assert.doesNotMatch(site.bridge.log, new RegExp(KEY));
  for (const cause of ['no password', 'password is wrong', 'user name is not', 'is not listed']) assert.match(site.bridge.log, new RegExp(cause));
});

test('profile 2: both versions work over TLS, and a renewed certificate is taken up', async (t) => {
  const folder = folderFor(t);
  const [first, second] = [makeCertificate(folder, 'first'), makeCertificate(folder, 'second')];
  const site = await Site.start(t, {config: PASSWORDS, flags: ['--tls-cert', join(folder, 'first.crt'), '--tls-key', join(folder, 'first.key')]});
  const connect = async (id, version, password, ca) => {
    const charger = new Charger({id, version, clock: site, options: {password, wsOpts: {ca}}});
    site.chargers.push(charger);
    await (await charger.connect(site.endpoint.replace('ws:', 'wss:'))).plugIn();
  };
  await connect('CP1', VERSIONS[0], KEY, first);
  await assert.rejects(RawCharger.open(t, `${site.endpoint}/CP1`, ['ocpp1.6'], basic('CP1', KEY)));
  await until('the log', () => /refused a connection.*TLS/.test(site.bridge.log));
  for (const kind of ['crt', 'key']) copyFileSync(join(folder, `second.${kind}`), join(folder, `first.${kind}`));
  await until('the renewal', () => site.bridge.log.includes('TLS files reloaded'));
  await connect('CP2', VERSIONS[1], 'another-long-password', second);
  await until('both bookings', async () => (await site.bookings()).length === 2);
});

for (const version of VERSIONS) {
  test(`${version}: a charger cannot end another's transaction`, async (t) => {
    const site = await Site.start(t);
    const [owner, other] = [await site.addCharger({version}), await site.addCharger({version})];
    const car = await owner.plugIn();
    await other.call(...other.wording.stop(other, car));
    await site.step(1);
    assert.notEqual((await site.onlyBooking()).state, 'DONE');
  });
}

const BAD_FRAMES = [
  // The frame, its id, and the error in 1.6 and in 2.0.1.
  ['hello', '-1', 'FormationViolation', 'RpcFrameworkError'],
  ['[2,"a","Heartbeat",{', 'a', 'FormationViolation', 'RpcFrameworkError'],
  ['{"a":1}', '-1', 'FormationViolation', 'RpcFrameworkError'],
  ['[2,7,"Heartbeat",{}]', '-1', 'FormationViolation', 'RpcFrameworkError'],
  ['[2,"b",{}]', 'b', 'FormationViolation', 'RpcFrameworkError'],
  ['[9,"c","Heartbeat",{}]', 'c', 'ProtocolError', 'MessageTypeNotSupported'],
  ['[2,"d","Heartbeat",[]]', 'd', 'FormationViolation', 'FormatViolation'],
  [`[2,"e","Heartbeat",${'['.repeat(30_000)}${']'.repeat(30_000)}]`, 'e', 'FormationViolation', 'FormatViolation'],
  ['[2,"f","Fly",{}]', 'f', 'NotImplemented', 'NotImplemented'],
  ['[2,"g","SignCertificate",{}]', 'g', 'NotSupported', 'NotSupported'],
  ['[2,"h","StatusNotification",{}]', 'h', 'ProtocolError', 'OccurrenceConstraintViolation'],
  ['[2,"i","StatusNotification",{"connectorId":"x","evseId":"x"}]', 'i', 'TypeConstraintViolation', 'TypeConstraintViolation'],
  ['[2,"j","StatusNotification",{"connectorId":33,"evseId":33}]', 'j', 'PropertyConstraintViolation', 'PropertyConstraintViolation'],
];

VERSIONS.forEach((version, column) => {
  test(`${version}: a malformed frame gets OCPP's own error, and harms no other charger`, async (t) => {
    const site = await Site.start(t);
    const good = await site.addCharger({version});
    const raw = await RawCharger.open(t, `${site.endpoint}/BAD`, ['ocpp9', version]);
    assert.equal(raw.socket.protocol, version);
    for (const [frame, id, ...codes] of BAD_FRAMES) {
      const [type, answeredId, code, text, details] = await raw.ask(frame);
      assert.deepEqual([type, answeredId, code, typeof text, details], [4, id, codes[column], 'string', {}], frame.slice(0, 60));
    }
    // An answer, however bad, gets none.
    for (const frame of ['[3,"x",{', '[4,"x"]', '[3,"unknown",{}]', '']) raw.socket.send(frame);
    assert.equal((await raw.ask('[2,"last","Heartbeat",{}]'))[1], 'last');

    raw.socket.send('x'.repeat(64 * 1024 + 1));
    assert.equal(await raw.closed, 1009);
    await good.plugIn();
    await site.settle();
    assert.equal((await site.onlyBooking()).meterId, good.id);
  });
});

test('a charger past its rate is slowed down and loses nothing, and one that floods pings is dropped', async (t) => {
  const site = await Site.start(t, {flags: ['--max-rate', '5']});
  const [fast, other] = await Promise.all(['FAST', 'OTHER'].map((id) => RawCharger.open(t, `${site.endpoint}/${id}`)));
  for (let i = 0; i < 65; ++i) fast.socket.send(`[2,"${i}","Heartbeat",{}]`);
  await until('the burst', () => fast.answers.length >= 50);
  await other.ask('[2,"a","Heartbeat",{}]');
  assert.ok(fast.answers.length < 65);
  await until('the rest', () => fast.answers.length === 65);
  for (let i = 0; i < 200; ++i) other.socket.ping();
  await other.closed;
  assert.match(site.bridge.log, /charger="OTHER" cause="too many pings"/);
});

test('past max-chargers a new one is refused, while a known one replaces its connection', async (t) => {
  const site = await Site.start(t, {flags: ['--max-chargers', '2']});
  const open = (id) => RawCharger.open(t, `${site.endpoint}/${id}`);
  const [first, second] = [await open('A'), await open('B')];
  await assert.rejects(open('C'), /503/);
  await open('A');
  await first.closed;
  second.socket.close();
  await until('room', () => open('C').catch(() => false));
});

test('a handshake needs an id and a known version, and must not come from a web page', async (t) => {
  const site = await Site.start(t);
  const open = (path, ...rest) => RawCharger.open(t, site.endpoint + path, ...rest);
  for (const path of ['/', `/${'x'.repeat(65)}`, '/a%0Ab', '/%ff']) await assert.rejects(open(path), /404/);
  await assert.rejects(open('/CP1', ['ocpp1.5']), /400/);
  await assert.rejects(open('/CP1', [], {origin: 'https://example.org'}), /403/);
  await assert.rejects(open('/CP1', [], {origin: 'http://example.org', headers: {Host: 'example.org'}}), /403/);
  for (const origin of ['file://', 'http://127.0.0.1']) await open('/CP1', [], {origin});
  assert.equal((await fetch(site.endpoint.replace('ws:', 'http:'))).status, 426);
});

test('a concentrator\'s token is enough, and a viewer\'s guards the metrics', async (t) => {
  const folder = folderFor(t);
  writeFileSync(join(folder, 'tokens'), 'the-token-of-the-bridge gridlevel://concentrator/default/lot-\nthe-token-of-a-viewer gridlevel://viewer/a\n');
  writeFileSync(join(folder, 'token'), 'the-token-of-the-bridge');
  writeFileSync(join(folder, 'zones.toml'), 'meter-capacity = "4kW"\n');
  const controller = await new Service('gridleveld', ['--token-file', 'tokens', '--config', 'zones.toml'], folder).start();
  const bridge = await new Service('gridlevel-bridge', ['ocpp', '--server', controller.addresses.grpc, '--token-file', 'token',
    '--meter-prefix', 'lot-', '--viewers', 'tokens', '--public-http=false'], folder).start();
  try {
    await RawCharger.open(t, `ws://${bridge.addresses.ocpp}/CP1`);
    await until('the warning', () => /would together pass a limit.*by="140 W"/.test(bridge.log));
    assert.equal((await bridge.get('/metrics')).status, 401);
    assert.equal((await bridge.get('/metrics', {Authorization: 'Bearer the-token-of-a-viewer'})).status, 200);
  } finally {
    await Promise.all([bridge.stop(), controller.stop()]);
  }
});

// --check-config opens no socket.
test('settings that are wrong or unsafe are refused, with the cause', (t) => {
  const folder = folderFor(t);
  const check = (flags, config = '') => {
    writeFileSync(join(folder, 'c.toml'), config);
    const {status, stderr} = spawnSync('gridlevel-bridge', ['ocpp', '--check-config', '--config', 'c.toml', ...flags], {cwd: folder, env: ENVIRONMENT, encoding: 'utf8'});
    return status === 0 ? '' : `${status} ${stderr}`;
  };
  const everywhere = ['--listen', '0.0.0.0:9000'];
  assert.match(check(everywhere), /^2 .*without credentials/);
  assert.match(check(everywhere, `${PASSWORDS}[ocpp.chargers.CP3]\n`), /give "CP3" a password/);
  assert.equal(check(everywhere, PASSWORDS), '');
  assert.equal(check([...everywhere, '--insecure']), '');
  assert.match(check(['--http', '0.0.0.0:9465']), /without credentials/);
  assert.match(check(['--fallback', '0A']), /at least 6A/);
  assert.match(check(['--power', '11']), /11 W, is below the fallback/);
  assert.match(check(['--power', '22kW', '--phases', 'L1']), /over 80 A on one phase/);
  assert.match(check(['--listen', 'ws://127.0.0.1:9000']), /is not an address/);
  assert.match(check([], '[ocpp.chargers.CP.01]\n'), /put an id with a dot in quotes/);
  assert.match(check([], '[ocpp.chargers."bay-*"]\n'), /not a prefix/);
  assert.match(check([], '[ocpp.chargers.A]\npassword = ""\n'), /line 2: password: it is empty/);
  assert.match(check([], '[ocpp.chargers.A]\nhold = "1h"\n'), /line 2: hold is the same for all/);
  assert.match(check(['--energy', '22']), /--energy/);
  assert.match(check(['--tls-cert', 'missing', '--tls-key', 'missing']), /cannot read a PEM certificate/);
  assert.match(check([], 'power = "11kW"\n'), /line 1: this setting belongs under \[ocpp\]/);
  assert.match(check([], '[ocpp]\npassword = "shared-by-all-of-them"\n'), /line 2: give each charger a password of its own/);
  assert.match(check([], '[ocpp.chargers.A]\n\npwer = "11kW"\n'), /line 3: there is no setting "pwer"/);
});

test('a history that cannot be read stops the start, and is left as it is', async (t) => {
  const folder = folderFor(t);
  mkdirSync(join(folder, 'data'));
  const path = join(folder, 'data/ocpp-history.db');
  writeFileSync(path, 'This is not a database. '.repeat(100));
  const bridge = new Service('gridlevel-bridge', ['ocpp', '--server', `unix:${folder}/none`, '--data-dir', 'data'], folder);
  await assert.rejects(bridge.start(), /cannot open data\/ocpp-history.db: file is not a database/);
  assert.match(readFileSync(path, 'utf8'), /^This is not/);
});
