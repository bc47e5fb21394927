// A synthetic OpenADR server on loopback, in 3.0.1 or 3.1, and a bridge that polls it.
import {once} from 'node:events';
import {readFileSync} from 'node:fs';
import http from 'node:http';
import https from 'node:https';

import {until} from '../../support/programs.mjs';
import {EVENING, HOUR, Zone, stamp} from '../../support/zone.mjs';

export const CLIENT = {id: 'site-17', secret: 's3cret &=+/ü'};
const STAMPS = {createdDateTime: stamp(EVENING - HOUR), modificationDateTime: stamp(EVENING - HOUR)};

// `hours` are from EVENING. Each value has an interval of its own, which inherits its time.
const eventOf = (type, units) => (id, hours, duration, values, more = {}) => ({
  id, objectType: 'EVENT', programID: 'p1', ...STAMPS,
  payloadDescriptors: [{objectType: 'EVENT_PAYLOAD_DESCRIPTOR', payloadType: type, units}],
  intervalPeriod: {start: stamp(EVENING + hours * HOUR), duration},
  intervals: values.map((value, i) => ({id: i, payloads: [{type, values: [value].flat()}]})),
  ...more,
});
export const limitEvent = eventOf('IMPORT_CAPACITY_LIMIT', 'KW');
export const priceEvent = eventOf('PRICE', 'KWH');
export const program = (id, programName, more = {}) => ({id, objectType: 'PROGRAM', programName, ...STAMPS, ...more});

export class Vtn {
  programs = [program('p0', 'other'), program('p1', 'flex')];
  events = [];
  tokens = new Set();
  pageSize = 50;
  exchanges = [];  // Each as {method, url, headers, body, status, answer}.
  // May answer in the server's place, and then returns true.
  interfere = () => false;

  constructor(version, {isPublic = false, tls} = {}) { Object.assign(this, {version, isPublic, tls}); }

  async start() {
    const listener = async (request, response) => {
      let body = '';
      for await (const chunk of request) body += chunk;
      const url = new URL(request.url, this.url);
      if (this.interfere(url, response)) return;
      const [status, answer] = this.#answer(request, url, new URLSearchParams(body));
      this.exchanges.push({method: request.method, url, headers: request.headers, body, status, answer});
      response.writeHead(status, {'Content-Type': 'application/json'}).end(JSON.stringify(answer));
    };
    this.server = this.tls ? https.createServer({cert: readFileSync(this.tls.cert), key: readFileSync(this.tls.key)}, listener) : http.createServer(listener);
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    this.url = `${this.tls ? 'https' : 'http'}://127.0.0.1:${this.server.address().port}/openadr3`;
    return this;
  }

  stop() {
    this.server.close();
    this.server.closeAllConnections();
  }

  #answer(request, {pathname, searchParams: query}, form) {
    const path = pathname.replace('/openadr3', '');
    const is31 = this.version === '3.1';
    if (is31 && path === '/auth/server') return [200, {tokenURL: `${this.url}/auth/token`}];
    if (path === '/auth/token' && request.method === 'POST') {
      const isKnown = form.get('grant_type') === 'client_credentials' && form.get('client_id') === CLIENT.id && form.get('client_secret') === CLIENT.secret;
      if (!isKnown) return [400, {error: 'invalid_client'}];
      const token = `token-${this.exchanges.length}`;
      this.tokens.add(token);
      return [200, {access_token: token, token_type: 'Bearer', expires_in: 3600}];
    }
    const problem = (status, title) => [status, {status, title}];
    if (!this.isPublic && !this.tokens.has(request.headers.authorization?.replace('Bearer ', ''))) return problem(is31 ? 401 : 403, 'No valid token');
    const objects = {'/programs': this.programs, '/events': this.events.filter((event) => event.programID === query.get('programID'))}[path];
    if (!objects) return problem(404, 'Not found');
    if (Number(query.get('limit')) > 50 || (!is31 && query.has('targets'))) return problem(400, 'Bad query');
    // 3.1 shows what has targets only to a request that names one, and such a request nothing else.
    const isShown = ({targets}) => !is31 || (query.has('targets') ? targets?.includes(query.get('targets')) : !targets?.length);
    const skip = Number(query.get('skip'));
    return [200, objects.filter(isShown).slice(skip, skip + Math.min(this.pageSize, Number(query.get('limit'))))];
  }
}

export class Grid {
  static async start(test, {zone, version = '3.1', flags = [], vtn = new Vtn(version), ...ofZone} = {}) {
    const grid = new Grid();
    grid.zone = zone ?? await Zone.start(test, ofZone);
    grid.vtn = await vtn.start();
    grid.zone.onClose(() => vtn.stop());
    const credentials = vtn.isPublic ? [] : ['--client-id', CLIENT.id, '--client-secret-file', grid.zone.write('secret', `${CLIENT.secret}\n`)];
    grid.bridge = await grid.zone.addBridge('openadr', ['--url', vtn.url, '--protocol', version, '--program', 'flex', '--poll', '100ms', ...credentials, ...flags]);
    return grid;
  }

  async metric(name) { return (await this.bridge.metrics())(name); }

  // Waits for a poll with that result that began after now.
  async poll(result = 'good') {
    await until('the bridge to know the time', async () => this.zone.isFollowedBy(await this.bridge.metrics()));
    const count = () => this.metric(`gridlevel_openadr_polls_total{result="${result}"`);
    const before = await count();
    await until(`a ${result} poll`, async () => await count() >= before + 2).catch((error) => {
      throw new Error(`${error.message}:\n${this.bridge.log}`);
    });
  }

  offer(...events) {
    this.vtn.events = events;
    return this.poll();
  }

  // Of the steps from now on, as Zone.series() gives them, but in kW.
  async limits(which = {}) {
    const steps = fromNow(await this.zone.series('CAPACITY', {source: 'openadr', ...which}), this.zone.now);
    return steps.map(([hours, watts]) => [hours, watts === null ? null : watts / 1000]);
  }

  async prices() { return fromNow(await this.zone.series('PRICE'), this.zone.now); }
}

function fromNow(points, now) {
  const hours = (now - EVENING) / HOUR;
  const steps = [[hours, points.findLast(([time]) => time <= hours)?.[1] ?? null], ...points.filter(([time]) => time > hours && time < 1e6)];
  return steps.filter(([, value], i) => value !== (steps[i - 1]?.[1] ?? null));
}
