// Polls that fail, credentials, settings and the stored format.
import assert from 'node:assert/strict';
import {cpSync, rmSync} from 'node:fs';
import {join} from 'node:path';
import test from 'node:test';

import {Authority} from '../support/certificates.mjs';
import {ROOT, run, until} from '../support/programs.mjs';
import {EVENING, HOUR, Zone, stamp, untilLogged} from '../support/zone.mjs';
import {CLIENT, Grid, Vtn, limitEvent, priceEvent} from './support/vtn.mjs';

const STANDING = [limitEvent('limit', 1, 'PT1H', [10]), priceEvent('price', 0, 'PT1H', [0.5])];

async function withStandingEvents(t, options) {
  const grid = await Grid.start(t, options);
  await grid.offer(...STANDING);
  grid.assertUnchanged = async (cause) => {
    await grid.poll('failed');
    await untilLogged(grid.bridge, cause);
    assert.deepEqual([await grid.limits(), await grid.prices()], [[[1, 10], [2, null]], [[0, 500], [1, null]]]);
  };
  return grid;
}

test('a failed or partial poll changes nothing', async (t) => {
  const grid = await withStandingEvents(t);
  const send = (status, body, headers) => (response) => response.writeHead(status, headers).end(body);
  const isLaterPage = (url) => url.searchParams.get('skip') !== '0';
  const others = Array.from({length: 70}, (_, i) => limitEvent(`e${i}`, 5, 'PT1H', [99]));
  for (const [answer, cause, applies = () => true] of [
    [send(500, '{"title": "Out of order"}'), /HTTP 500, Out of order/],
    [send(503, ''), /HTTP 503/, isLaterPage],
    [send(200, '[]'), /changed while it was read/, isLaterPage],
    [send(200, JSON.stringify(others.slice(0, 50))), /ignores skip/],
    [(response, limit) => response.end(JSON.stringify(others.slice(0, Math.min(20, limit)))), /ignores skip, but not limit/],
    [(response, limit, skip) => response.end(JSON.stringify(others.slice(skip, skip + 1))), /pages of one entry/],
    [(response) => response.writeHead(400).end(JSON.stringify({detail: `No ${response.req.headers.authorization}`})), /No Bearer \.\.\./],
    [send(200, '<html>Sign in</html>'), /not JSON/],
    [send(200, '{"events": []}'), /not a list/],
    [send(200, '[null]'), /no id/],
    [send(200, '['.repeat(100_000)), /nests too deeply/],
    [send(200, `[${' '.repeat(17 << 20)}]`), /over 16777216 bytes/],
    [send(204, ''), /HTTP 204/],
    [send(302, '[]', {Location: `${grid.vtn.url}/events?programID=p0`}), /HTTP 302/],
    [(response) => response.writeHead(200, {'Content-Length': 99}).write('[]', () => response.destroy()), /bytes remaining/],
  ]) {
    grid.vtn.interfere = (url, response) => url.pathname.endsWith('/events') && applies(url) &&
        (answer(response, ...['limit', 'skip'].map((name) => Number(url.searchParams.get(name)))), true);
    grid.vtn.events = others;
    await grid.assertUnchanged(cause);
  }
  grid.vtn.programs = [];
  await grid.assertUnchanged(/programs is \\"flex/);
});

test('an event that cannot be read fails the poll, and is named', async (t) => {
  const grid = await withStandingEvents(t);
  const limit = (values, more) => limitEvent('bad', 3, 'PT1H', values, more);
  const units = (name) => ({payloadDescriptors: [{payloadType: 'IMPORT_CAPACITY_LIMIT', units: name}]});
  const priceIn = (id, currency) => priceEvent(id, 0, 'PT1H', [1], {payloadDescriptors: [{payloadType: 'PRICE', currency}]});
  for (const [events, cause] of [
    [[limit([5], units('AMPS'))], /event bad: the unit \\"AMPS/],
    [[limit([-5])], /-5 is out of range/],
    [[limit([1e300])], /1e\+300 is out of range/],
    [[limit(['5'])], /not a list of numbers/],
    [[limit([5], {intervalPeriod: undefined})], /has a start/],
    [[limit([5], {intervalPeriod: {start: '2027-01-04T21:00:00', duration: 'PT1H'}})], /not a time with an offset/],
    [[limitEvent('bad', 3, '1 hour', [5])], /not a duration/],
    [[limitEvent('bad', 3, '-PT1H', [5])], /negative/],
    [[limit([5], {priority: 'high'})], /priority/],
    [[limit([5], {intervals: [{id: 0}]})], /no list of payloads/],
    [[limitEvent('bad', 0, 'PT0.001S', [1], {duration: 'P9999Y'})], /over 200000 values/],
    [[priceEvent('bad', 0, 'PT45S', [1, 2], {duration: 'P9999Y'})], /over 50000 changes/],
    [[limit([], {intervalPeriod: undefined, intervals: [3, 1].map((hours) => ({...limit([5]).intervals[0], intervalPeriod: {start: stamp(EVENING + hours * HOUR)}}))})], /out of order/],
    [[priceIn('a', 'EUR'), priceIn('b', 'SEK')], /SEK.*EUR/],
  ]) {
    grid.vtn.events = events;
    await grid.assertUnchanged(cause);
  }
  await grid.offer(limitEvent('past', -9, 'PT1H', ['five'], units('AMPS')));
  assert.deepEqual(await grid.limits(), []);
});

test('an event that is deleted between two pages hides no other', async (t) => {
  const grid = await Grid.start(t);
  const events = Array.from({length: 60}, (_, i) => limitEvent(`e${i}`, i, 'PT1H', [i + 1]));
  await grid.offer(...events);
  const sequence = async () => (await grid.zone.api.call('ListBookings', {})).sequence;
  const before = await sequence();
  grid.vtn.interfere = (url) => {
    if (url.pathname.endsWith('/events') && url.searchParams.get('skip') !== '0') grid.vtn.events = events.slice(2);
  };
  await until('the deletion', async () => (await grid.limits()).length !== 61);
  await grid.poll();
  assert.deepEqual([(await grid.limits()).length, await sequence()], [59, before + 1]);
});

test('stale data is an alert, a hung server holds up no stop, and a zone that was lost is set right', async (t) => {
  const grid = await withStandingEvents(t, {flags: ['--stale-after', '2s']});
  const isReady = async () => (await grid.bridge.get('/readyz')).ok;
  await until('readiness', isReady);
  const hung = [];
  grid.vtn.interfere = (url, response) => hung.push(response);
  await until('staleness', async () => await grid.metric('gridlevel_openadr_stale') === 1 && !await isReady());
  assert.deepEqual(await grid.limits(), [[1, 10], [2, null]]);
  assert.equal(await grid.bridge.stop('SIGTERM'), 0);

  grid.vtn.interfere = () => false;
  await grid.bridge.start();
  await grid.poll();
  await grid.zone.controller.stop();
  rmSync(join(grid.zone.folder, 'gridlevel-data'), {recursive: true});
  await grid.bridge.process.kill('SIGSTOP');
  await grid.zone.controller.start();
  await grid.zone.setClock(EVENING);
  await grid.bridge.process.kill('SIGCONT');
  await grid.poll();
  assert.deepEqual([await grid.limits(), await grid.metric('gridlevel_openadr_stale')], [[[1, 10], [2, null]], 0]);
});

for (const version of ['3.0', '3.1']) {
  test(`${version}: a token is renewed, and a wrong secret is not logged`, async (t) => {
    const grid = await withStandingEvents(t, {version, flags: ['--scope', 'read_all']});
    grid.vtn.tokens.clear();
    await grid.poll();
    assert.deepEqual([grid.vtn.tokens.size, await grid.metric('gridlevel_openadr_polls_total{result="failed"')], [1, 0]);
    assert.match(grid.vtn.exchanges.find(({method}) => method === 'POST').body, /&scope=read_all$/);
    grid.zone.write('secret', 'a wrong phrase');
    grid.vtn.tokens.clear();
    await grid.assertUnchanged(/asking for a token: HTTP 400, invalid_client/);
    assert.doesNotMatch(grid.bridge.log, /phrase|s3cret|token-\d/);
    grid.zone.write('secret', CLIENT.secret);
    await grid.poll();
  });
}

test('the wrong version is told by the targets', async (t) => {
  const grid = await Grid.start(t, {version: '3.1', vtn: new Vtn('3.0')});
  grid.vtn.events = [limitEvent('a', 1, 'PT1H', [1], {targets: [{type: 'GROUP', values: ['a']}]})];
  await untilLogged(grid.bridge, /see --protocol/);
});

test('TLS is checked, and the secret goes to no plain address that a server names', async (t) => {
  const zone = await Zone.start(t);
  const [authority, stranger] = ['ca', 'other'].map((name) => new Authority(zone.folder, name));
  const start = (ca, vtn = new Vtn('3.1', {tls: authority.issue('IP:127.0.0.1')})) => Grid.start(t, {zone, vtn, flags: ['--vtn-ca', ca.file]});
  await (await start(authority)).poll();
  await untilLogged((await start(stranger)).bridge, /certificate/);

  const plain = await new Vtn('3.1').start();
  zone.onClose(() => plain.stop());
  const leading = new Vtn('3.1', {tls: authority.issue('IP:127.0.0.1')});
  leading.interfere = (url, response) => response.end(JSON.stringify({tokenURL: `${plain.url}/auth/token`}));
  await untilLogged((await start(authority, leading)).bridge, /tokenURL is not https/);
  assert.deepEqual(plain.exchanges, []);
});

test('a wrong setting is refused, with its cause', () => {
  const base = ['--url', 'https://vtn.example', '--protocol', '3.0', '--program', 'flex'];
  const check = (...flags) => run('gridlevel-bridge', ['openadr', '--check-config', ...flags]);
  check(...base);
  for (const [flags, cause] of [
    [base.slice(2), /give --url, --protocol and --program/],
    [[...base, '--protocol', '2.0b'], /3.0 or 3.1/],
    [[...base, '--url', 'http://vtn.example'], /needs https/],
    [[...base, '--url', 'file:///etc/hostname'], /begins with https/],
    [[...base, '--url', 'https://a:b@vtn.example'], /no user or password/],
    [[...base, '--url', 'https://:b@vtn.example'], /no user or password/],
    [[...base, '--vtn-ca', '/'], /cannot read \//],
    [[...base, '--client-id', 'a'], /goes together/],
    [[...base, '--targets', 'north'], /GROUP=north/],
    [[...base, '--source', ''], /--source/],
    [[...base, '--poll', '1h', '--stale-after', '1m'], /longer than --poll/],
  ]) assert.throws(() => check(...flags), (error) => error.status === 2 && cause.test(error.stderr), flags.join(' '));
});

test('a memory of format 1 opens whole', async (t) => {
  const grid = await Grid.start(t);
  await grid.bridge.stop();
  grid.zone.cli('series', 'set', 'prices', '500');
  cpSync(join(ROOT, 'tests/protocols/openadr/fixtures/v1'), join(grid.zone.folder, 'stored'), {recursive: true});
  grid.bridge.args.push('--data-dir', 'stored');
  await grid.bridge.start();
  await grid.poll();
  assert.deepEqual(await grid.prices(), [[0, 500], [1, 100], [2, 500]]);
});
