// Synthetic chargers plug in at gridlevel-bridge, beside the same frames sent to a bare WebSocket
// echo. It needs the build and the npm packages that scripts/test leaves, and sends only to loopback.
//
// usage: node bench/ocpp_bench.mjs [CHARGERS [PLUG_INS_PER_SECOND]]      default 5000 and 200
import {fork} from 'node:child_process';
import {once} from 'node:events';
import {readFileSync, rmSync, writeFileSync} from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import {createRequire} from 'node:module';
import {join} from 'node:path';
import {setTimeout as sleep} from 'node:timers/promises';
import tls from 'node:tls';

import {ROOT, Service, makeFolder, run, until} from '../tests/protocols/support/programs.mjs';

const {WebSocket, WebSocketServer} = createRequire(join(ROOT, 'tests/protocols/'))('ws');

const PASSWORD = 'a-synthetic-password';
// Six times as often as chargers usually do.
const SECONDS_BETWEEN_READINGS = 10;
// A quarter of the cars can charge at once, so most must wait.
const WATTS_PER_CHARGER = 2750;

function serveEcho(folder) {
  const server = folder ? https.createServer({cert: readFileSync(join(folder, 'crt')), key: readFileSync(join(folder, 'key'))}) : http.createServer();
  new WebSocketServer({server}).on('connection', (socket) => socket.on('message', (data) => socket.send(data, {binary: false})));
  server.listen(0, '127.0.0.1', () => process.send(server.address().port));
  process.on('disconnect', () => process.exit());
}

class Client {
  #calls = 0;
  #awaited = new Map();
  onProfile = () => {};

  constructor(url, id, secureContext, isEcho) {
    this.socket = new WebSocket(`${url}/${id}`, ['ocpp1.6'], {auth: `${id}:${PASSWORD}`, secureContext});
    this.socket.on('message', (data) => {
      const [type, callId, action, payload] = JSON.parse(data);
      if (type !== 2 || isEcho) {
        this.#awaited.get(callId)(action);
        return this.#awaited.delete(callId);
      }
      if (payload.csChargingProfiles?.chargingProfilePurpose === 'TxProfile') this.onProfile();
      this.socket.send(JSON.stringify([3, callId, {status: 'Accepted'}]));
    });
  }

  call(action, payload) {
    const id = String(++this.#calls);
    this.socket.send(JSON.stringify([2, id, action, payload]));
    return new Promise((resolve) => this.#awaited.set(id, resolve));
  }

  // Returns the milliseconds until its profile has come, or from an echo until the frame is back.
  async plugIn(tag, isEcho) {
    const profile = new Promise((resolve) => (this.onProfile = resolve));
    const began = performance.now();
    const {transactionId} = await this.call('StartTransaction', {connectorId: 1, idTag: tag, meterStart: 0, timestamp: new Date().toISOString()});
    if (!isEcho) await profile;
    const reading = () => ({timestamp: new Date().toISOString(), sampledValue: [{value: '0', measurand: 'Power.Active.Import'}]});
    this.timer = setInterval(() => this.call('MeterValues', {connectorId: 1, transactionId, meterValue: [reading()]}), 1000 * SECONDS_BETWEEN_READINGS);
    return performance.now() - began;
  }

  close() {
    clearInterval(this.timer);
    this.socket.terminate();
  }
}

async function measure({url, pid, secureContext, isEcho}, chargers, rate) {
  const clients = [];
  while (clients.length < chargers) {
    const client = new Client(url, `CP${clients.length}`, secureContext, isEcho);
    clients.push(client);
    await once(client.socket, 'open');
    await client.call('BootNotification', {chargePointVendor: 'Synthetic', chargePointModel: 'Bench'});
  }
  await sleep(2000);
  const began = performance.now();
  const latencies = [];
  for (const [i, client] of clients.entries()) {
    const wait = began + 1000 * i / rate - performance.now();
    if (wait > 0) await sleep(wait);
    client.plugIn(`CARD${i}`, isEcho).then((latency) => latencies.push(latency));
  }
  await until('every profile', () => latencies.length === chargers);
  const peakKilobytes = Number(readFileSync(`/proc/${pid}/status`, 'utf8').match(/VmHWM:\s*(\d+)/)[1]);
  clients.forEach((client) => client.close());
  latencies.sort((a, b) => a - b);
  const at = (share) => latencies[Math.ceil(share * chargers) - 1];
  return {megabytes: peakKilobytes * 1024 / 1e6, p50: at(0.5), p99: at(0.99), most: at(1)};
}

async function compare(secure, chargers, rate) {
  const folder = makeFolder();
  run('openssl', ['req', '-x509', '-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-subj', '/CN=bench',
    '-addext', 'subjectAltName=IP:127.0.0.1', '-keyout', 'key', '-out', 'crt'], folder);
  const secureContext = tls.createSecureContext({ca: readFileSync(join(folder, 'crt'))});
  const scheme = secure ? 'wss' : 'ws';
  const services = [];
  try {
    const echoServer = fork(process.argv[1], ['--echo', secure ? folder : '']);
    const [port] = await once(echoServer, 'message');
    const echo = await measure({url: `${scheme}://127.0.0.1:${port}`, pid: echoServer.pid, secureContext, isEcho: true}, chargers, rate);
    echoServer.disconnect();

    services.push(await new Service('gridleveld', [], folder).start());
    const server = services[0].addresses.grpc;
    run('gridlevel', ['series', 'set', 'capacity', `${chargers * WATTS_PER_CHARGER}W`, '--server', server]);
    writeFileSync(join(folder, 'bridge.toml'), Array.from({length: chargers}, (_, i) => `[ocpp.chargers.CP${i}]\npassword = "${PASSWORD}"\n`).join(''));
    const flags = ['ocpp', '--server', server, '--config', 'bridge.toml', ...(secure ? ['--tls-cert', 'crt', '--tls-key', 'key'] : [])];
    services.push(await new Service('gridlevel-bridge', flags, folder).start());
    const bridge = await measure({url: `${scheme}://${services[1].addresses.ocpp}`, pid: services[1].process.pid, secureContext}, chargers, rate);
    const booked = JSON.parse(run('gridlevel', ['zone', 'show', '--json', '--server', server])).status;
    const count = ['running', 'firm', 'waiting'].reduce((sum, state) => sum + Number(booked[`${state}_requests`]), 0);
    if (count !== chargers) throw new Error(`${count} of ${chargers} cars are booked`);

    const ratio = Object.fromEntries(Object.keys(echo).map((key) => [key, bridge[key] / echo[key]]));
    for (const [name, row] of Object.entries({echo, bridge, 'bridge/echo': ratio})) {
      console.log(`${scheme} ${name}`.padEnd(16), ...Object.values(row).map((value) => value.toFixed(1).padStart(9)));
    }
  } finally {
    await Promise.all(services.map((service) => service.stop()));
    rmSync(folder, {recursive: true});
  }
}

if (process.argv[2] === '--echo') {
  serveEcho(process.argv[3]);
} else {
  const [chargers = 5000, rate = 200] = process.argv.slice(2).map(Number);
  if (!(chargers >= 1 && chargers <= 10_000 && rate >= 1)) throw new Error('give 1 to 10000 chargers, and a rate of at least 1');
  console.log(`${chargers} synthetic chargers, ${rate} plug-ins a second`);
  console.log(''.padEnd(16), ...['peak MB', 'p50 ms', 'p99 ms', 'most ms'].map((name) => name.padStart(9)));
  for (const secure of [false, true]) await compare(secure, chargers, rate);
}
