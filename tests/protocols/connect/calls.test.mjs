// The API over HTTP, with curl and `buf curl` as the clients.
import assert from 'node:assert/strict';
import {execFile} from 'node:child_process';
import {once} from 'node:events';
import {copyFileSync, readFileSync, rmSync} from 'node:fs';
import {connect} from 'node:net';
import {join} from 'node:path';
import test from 'node:test';
import {promisify} from 'node:util';

import {Authority} from '../support/certificates.mjs';
import {ENVIRONMENT, ROOT, Service, makeFolder, until} from '../support/programs.mjs';
import {EVENING, HOUR, Zone, stamp} from '../support/zone.mjs';

const execute = (program, args) => promisify(execFile)(program, args, {env: ENVIRONMENT, maxBuffer: 1 << 26});
const JSON_TYPE = ['-H', 'Content-Type: application/json'];
const SUBMIT = 'MeterService/Submit';
const submission = (meterId = 'house-17', more = {}) => ({submission: {request: {
  meterId, requestId: 'dishes', powerWatts: 2000, duration: '5400s', deadline: stamp(EVENING + 12 * HOUR), ...more}}});

// `body` is an object, or what follows --data-binary.
async function curl(base, call, body, args = JSON_TYPE) {
  const data = typeof body === 'string' ? body : JSON.stringify(body);
  const {stdout} = await execute('curl', ['-sS', '-w', '\n%{http_code}', '--data-binary', data, ...args, `${base}/gridlevel.v1.${call}`]);
  const end = stdout.lastIndexOf('\n');
  return {status: Number(stdout.slice(end + 1)), ...JSON.parse(stdout.slice(0, end))};
}

function assertError(reply, status, code, message = /./) {
  assert.deepEqual([reply.status, reply.code], [status, code], JSON.stringify(reply));
  assert.match(reply.message, message);
}

async function startZone(t, controllerFlags) {
  const zone = await Zone.start(t, {controllerFlags});
  zone.base = `http://${zone.controller.addresses.http}`;
  return zone;
}

async function rawExchange(address, ...parts) {
  const socket = connect(Number(address.split(':')[1]), '127.0.0.1').setNoDelay();
  let reply = '';
  socket.on('data', (data) => (reply += data));
  const closed = once(socket, 'close');
  for (const part of parts) await promisify(socket.write.bind(socket))(part);
  await closed;
  return reply;
}

test('curl books, reads and cancels in standard JSON', async (t) => {
  const zone = await startZone(t);
  const {answer: {booking}} = await curl(zone.base, SUBMIT, submission());
  assert.equal(booking.state, 'STATE_SCHEDULED');
  assert.equal(typeof booking.sequence, 'string');
  assert.equal(Date.parse(booking.start) / 1000, (await zone.onlyBooking()).start);
  const {bookings} = await curl(zone.base, 'MeterService/GetBookings', {meter_id: 'house-17'});
  assert.equal(bookings[0].request.duration, '5400s');
  const rejected = await curl(zone.base, SUBMIT, submission('other', {duration: '99999s'}));
  assert.deepEqual([rejected.status, rejected.answer.rejected.rejection.reason], [200, 'REASON_TOO_LATE']);
  await curl(zone.base, 'MeterService/Cancel', {cancellation: {meterId: 'house-17', requestId: 'dishes'}});
  assert.equal((await zone.onlyBooking()).state, 'CANCELLED');
  assert.equal((await zone.controller.metrics())('gridlevel_rpc_duration_seconds_count{method="Submit"}'), 2);
});

test('every unary call of the .proto files is served, and no stream', async (t) => {
  const zone = await startZone(t);
  const served = [];
  for (const [file, service] of [['meter', 'MeterService'], ['operator', 'OperatorService']]) {
    const text = readFileSync(join(ROOT, `proto/gridlevel/v1/${file}.proto`), 'utf8');
    for (const [line, name] of text.matchAll(/rpc (\w+)\(.*/g)) {
      const reply = await curl(zone.base, `${service}/${name}`, {});
      assert.equal(reply.code === 'unimplemented', line.includes('stream '), `${name}: ${JSON.stringify(reply)}`);
      if (reply.status === 200) served.push(name);
    }
  }
  assert.ok(served.includes('Submit') && served.includes('ListZones'), served.join());
});

test('buf curl speaks the binary form, and reads the errors', async (t) => {
  const zone = await startZone(t);
  const buf = (call, body) => execute(join(ROOT, 'tests/protocols/node_modules/.bin/buf'),
      ['curl', '--schema', join(ROOT, 'proto'), '--data', JSON.stringify(body), `${zone.base}/gridlevel.v1.${call}`]);
  const {answer} = JSON.parse((await buf(SUBMIT, submission())).stdout);
  assert.equal(Date.parse(answer.booking.start) / 1000, (await zone.onlyBooking()).start);
  await assert.rejects(buf('OperatorService/GetZone', {zone: 'nowhere'}), /"code": "not_found"[^]*nowhere/);
});

test('bad calls get an error that names the cause, and book nothing', async (t) => {
  const zone = await startZone(t);
  const call = (...args) => curl(zone.base, ...args);
  assertError(await call(SUBMIT, submission('a', {relase: 'x'})), 400, 'invalid_argument', /relase/);
  assertError(await call(SUBMIT, submission('a', {duration: '90m'})), 400, 'invalid_argument', /duration/);
  assertError(await call(SUBMIT, '{"submission":'), 400, 'invalid_argument', /SubmitRequest in JSON/);
  assertError(await call(SUBMIT, ''), 400, 'invalid_argument', /empty/);
  assertError(await call(SUBMIT, `{"submission":${'['.repeat(50_000)}`), 400, 'invalid_argument');
  assertError(await call(SUBMIT, `@${zone.write('latin1', Buffer.from('{"zone":"\xe9"}', 'latin1'))}`), 400, 'invalid_argument');
  assertError(await call(SUBMIT, 'garbage', ['-H', 'Content-Type: application/proto']), 400, 'invalid_argument', /serialized/);
  assertError(await call('MeterService/Sumbit', {}), 404, 'unimplemented');
  assertError(await call('OperatorService/GetZone', {zone: 'nowhere'}), 404, 'not_found', /nowhere/);
  assertError(await call(SUBMIT, submission(), [...JSON_TYPE, '-H', 'Content-Encoding: gzip']), 501, 'unimplemented');
  assertError(await call(SUBMIT, submission(), [...JSON_TYPE, '-H', 'Connect-Timeout-Ms: soon']), 400, 'invalid_argument');
  assertError(await call(SUBMIT, submission(), [...JSON_TYPE, '-H', 'Connect-Protocol-Version: 2']), 400, 'invalid_argument');
  for (const path of ['/metrics', '/gridlevel.peer.PeerService/Relay']) {
    const {status} = await fetch(zone.base + path, {method: 'POST', body: '{}', headers: {'Content-Type': 'application/json'}});
    assert.equal(status, path === '/metrics' ? 405 : 404);
  }
  assert.deepEqual(await zone.bookings(), []);
});

test('a body may be long, chunked or slow, but not over the limit', async (t) => {
  const zone = await startZone(t);
  const points = Array.from({length: 60_000}, (_, i) => ({time: stamp(EVENING + 60 * i), value: i}));
  const long = `@${zone.write('long.json', JSON.stringify({kind: 'SERIES_KIND_PRICE', points}))}`;
  assert.equal((await curl(zone.base, 'OperatorService/SetSeries', long)).status, 200);
  assert.equal((await curl(zone.base, 'OperatorService/GetSeries', {kind: 'SERIES_KIND_PRICE'})).points.length, 60_000);
  const chunked = [...JSON_TYPE, '-H', 'Transfer-Encoding: chunked'];
  assert.equal((await curl(zone.base, 'OperatorService/SetSeries', long, chunked)).status, 200);
  const huge = `@${zone.write('huge.json', `{${' '.repeat(5 << 20)}}`)}`;
  for (const args of [JSON_TYPE, chunked, [...JSON_TYPE, '-H', 'Expect:']])
    assertError(await curl(zone.base, SUBMIT, huge, args), 429, 'resource_exhausted', /4194304/);

  const {http} = zone.controller.addresses;
  const head = `POST /gridlevel.v1.OperatorService/ListZones HTTP/1.1\r\nHost: ${http}\r\nContent-Type: application/json\r\n`;
  assert.match(await rawExchange(http, ...`${head}Transfer-Encoding: chunked\r\n\r\n1\r\n{\r\n1\r\n}\r\n0\r\n\r\n`), /^HTTP\/1.1 200/);
  assert.match(await rawExchange(http, `${head}Content-Length: 2\r\nContent-Length: 3\r\n\r\n{}`), /^HTTP\/1.1 400/);
  assert.match(await rawExchange(http, `${head}Content-Length: 2\r\n\r\n{}`.replaceAll('\r', '')), /^HTTP\/1.1 400[^]*CR and LF/);

  // As a device does that ends its body with a line break, and reads late.
  const socket = connect(Number(http.split(':')[1]), '127.0.0.1').pause();
  const body = '{"kind": "SERIES_KIND_PRICE"}';
  socket.write(`${head.replace('ListZones', 'GetSeries')}Content-Length: ${body.length}\r\n\r\n${body}`);
  await once(socket, 'readable');
  socket.write('\r\n');
  await curl(zone.base, 'OperatorService/GetSeries', body);
  assert.match((await socket.toArray()).join(''), /}\n$/);
});

test('of more calls at once than the port holds, each is carried out or else refused', async (t) => {
  const zone = await startZone(t);
  const replies = await Promise.all(Array.from({length: 700}, (_, i) => fetch(`${zone.base}/gridlevel.v1.${SUBMIT}`,
      {method: 'POST', headers: {'Content-Type': 'application/json; charset=utf-8'}, body: JSON.stringify(submission(`m${i}`))})));
  const served = replies.filter(({status}) => status !== 429);
  assert.deepEqual([...new Set(served.map(({status}) => status))], [200]);
  assert.equal((await zone.bookings()).length, served.length);
  assert.equal(await zone.controller.stop('SIGTERM'), 0);
});

test('a web page can change nothing, even on loopback', async (t) => {
  const zone = await startZone(t, ['--http-hosts', 'Grid.example']);
  const call = (...args) => curl(zone.base, SUBMIT, submission(), args);
  for (const type of ['text/plain', 'application/x-www-form-urlencoded', 'multipart/form-data', 'text/plain; application/json', ''])
    assertError(await call('-H', `Content-Type: ${type}`), 415, 'invalid_argument');
  for (const origin of ['https://page.example', 'null', zone.base])
    assertError(await call(...JSON_TYPE, '-H', `Origin: ${origin}`), 403, 'permission_denied', /Origin/);
  for (const host of ['page.example', 'localhost.page.example', '127.0.0.1.page.example:9464', '0.0.0.0:9464', ''])
    assertError(await call(...JSON_TYPE, '-H', `Host: ${host}`), 403, 'permission_denied', /--http-hosts/);
  for (const proxied of [['--http1.0'], ['-H', 'X-Forwarded-For: 192.0.2.1']])
    assertError(await call(...JSON_TYPE, ...proxied), 403, 'permission_denied', /proxy/);
  const preflight = await fetch(`${zone.base}/gridlevel.v1.${SUBMIT}`, {method: 'OPTIONS', headers: {Origin: 'https://page.example'}});
  assert.deepEqual([preflight.status, preflight.headers.get('access-control-allow-origin')], [405, null]);
  assert.equal((await fetch(`${zone.base}/gridlevel.v1.${SUBMIT}?encoding=json&message={}`)).status, 405);
  assert.equal((await zone.controller.metrics())('gridlevel_rpc_calls_total{code="PERMISSION_DENIED",method="Submit"}'), 10);
  assert.deepEqual(await zone.bookings(), []);
  for (const host of ['localhost', 'LOCALHOST:9464', '[::1]:9464', '[::1]', 'grid.example:80'])
    assert.equal((await call(...JSON_TYPE, '-H', `Host: ${host}`)).status, 200, host);
});

// The port listens on all addresses, and is called on loopback.
async function startExposed(t, flagsIn) {
  const folder = makeFolder();
  const controller = new Service('gridleveld', ['--clock', 'manual', '--max-ahead', '3650d', '--max-window', '3650d', ...flagsIn(folder)], folder);
  controller.addresses.http = '0.0.0.0:0';
  t.after(async () => {
    await controller.stop();
    rmSync(folder, {recursive: true});
  });
  await controller.start();
  return {controller, address: controller.addresses.http.replace('0.0.0.0', '127.0.0.1')};
}

test('beyond loopback, a public status page opens no calls', async (t) => {
  const list = async (flags, ...args) => curl(`http://${(await startExposed(t, () => flags)).address}`, 'OperatorService/ListZones', {}, [...JSON_TYPE, ...args]);
  assertError(await list(['--public-http']), 403, 'permission_denied', /--tls-cert/);
  assertError(await list(['--insecure', '--http-calls=false']), 403, 'permission_denied', /--http-calls/);
  assertError(await list(['--insecure'], '-H', 'Host: page.example'), 403, 'permission_denied', /Host/);
  assert.equal((await list(['--insecure'], '-H', 'Host: controller:9464')).status, 200);
  assert.equal((await list(['--insecure'], '-H', 'Host: 192.0.2.7:9464', '--http1.0')).status, 200);
});

test('beyond loopback, calls need TLS and an identity, and get its role', async (t) => {
  const token = (role) => role.padEnd(20, '-');
  let authority, own;
  const {controller, address} = await startExposed(t, (folder) => {
    authority = new Authority(folder);
    own = authority.issue('IP:127.0.0.1');
    const tokens = Zone.prototype.write.call({folder}, 'tokens', [['meter', 'meter/default/mine'], ['viewer', 'viewer/v'], ['operator', 'operator/o']]
        .map(([role, identity]) => `${token(role)} gridlevel://${identity}\n`).join(''));
    return ['--tls-cert', own.cert, '--tls-key', own.key, '--tls-client-ca', authority.file, '--token-file', tokens];
  });
  const bearer = (role) => ['-H', `Authorization: Bearer ${token(role)}`];
  const call = (name, body, args) => curl(`https://${address}`, name, body, [...JSON_TYPE, '--cacert', authority.file, ...args]);
  const submit = (meter, args) => call(SUBMIT, submission(meter, {deadline: stamp(12 * HOUR)}), args);

  assertError(await curl(`http://${address}`, SUBMIT, {}, [...JSON_TYPE, ...bearer('operator')]), 403, 'permission_denied', /https/);
  assertError(await submit('mine', []), 401, 'unauthenticated');
  assertError(await submit('mine', bearer('wrong')), 401, 'unauthenticated');
  assertError(await submit('mine', ['-u', `x:${token('operator')}`]), 401, 'unauthenticated');
  assertError(await submit('mine', ['-H', 'gridlevel-caller-bin: gridlevel://operator/o', '-H', 'gridlevel-replica-secret: x']), 401, 'unauthenticated');
  const certified = authority.issue('URI:gridlevel://meter/default/mine');
  for (const credentials of [bearer('meter'), ['--cert', certified.cert, '--key', certified.key]]) {
    assert.ok((await submit('mine', credentials)).answer.booking);
    assert.equal((await submit('theirs', credentials)).answer.rejected.rejection.reason, 'REASON_NOT_PERMITTED');
    assertError(await call('OperatorService/ListZones', {}, credentials), 403, 'permission_denied', /meter\/default\/mine/);
    assertError(await submit('mine', [...credentials, '-H', 'Origin: https://page.example']), 403, 'permission_denied');
  }
  assert.equal((await submit('mine', bearer('viewer'))).answer.rejected.rejection.reason, 'REASON_NOT_PERMITTED');
  assert.equal((await call('OperatorService/ListBookings', {}, bearer('operator'))).bookings.length, 1);
  const stranger = new Authority(controller.folder, 'other');
  const forged = stranger.issue('URI:gridlevel://operator/o');
  await assert.rejects(submit('mine', ['--cert', forged.cert, '--key', forged.key]), /alert unknown ca/);

  // Probes and scrapers go on without TLS, and the page also has it.
  assert.equal((await fetch(`http://${address}/readyz`)).status, 200);
  assert.equal((await fetch(`http://${address}/metrics`, {headers: {Authorization: `Bearer ${token('viewer')}`}})).status, 200);
  const page = (ca) => execute('curl', ['-sSf', '--cacert', ca, ...bearer('viewer'), `https://${address}/chart.min.js`]);
  assert.ok((await page(authority.file)).stdout.length > 100_000);

  const renewed = stranger.issue('IP:127.0.0.1');
  copyFileSync(renewed.cert, own.cert);
  copyFileSync(renewed.key, own.key);
  await until('the new certificate', () => page(stranger.file).catch(() => false));
});
