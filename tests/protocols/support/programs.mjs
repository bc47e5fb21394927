// The project's programs, on free ports of loopback. $GRIDLEVEL_BIN names their folder.
import {execFileSync, spawn} from 'node:child_process';
import {once} from 'node:events';
import {mkdtempSync} from 'node:fs';
import {createServer} from 'node:net';
import {tmpdir} from 'node:os';
import {join} from 'node:path';
import {setTimeout as sleep} from 'node:timers/promises';
import {fileURLToPath} from 'node:url';
import {promisify} from 'node:util';

import grpc from '@grpc/grpc-js';
import protoLoader from '@grpc/proto-loader';

export const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
export const BIN = process.env.GRIDLEVEL_BIN ?? join(ROOT, 'build/bin');
export const ENVIRONMENT = {PATH: `${BIN}:${process.env.PATH}`, TZ: 'UTC'};

export const makeFolder = () => mkdtempSync(join(tmpdir(), 'gridlevel-'));
export const run = (program, args, cwd) => execFileSync(program, args, {cwd, env: ENVIRONMENT, encoding: 'utf8', stdio: 'pipe'});

// Returns the probe's first truthy result.
export async function until(what, probe, seconds = 30) {
  const deadline = Date.now() + 1000 * seconds;
  for (let pause = 1; ; pause = Math.min(2 * pause, 20)) {
    const result = await probe();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${what}`);
    await sleep(pause);
  }
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const {port} = server.address();
  await promisify(server.close.bind(server))();
  return port;
}

// It keeps its ports through a restart.
export class Service {
  log = '';
  addresses = {};

  constructor(program, args, folder) { Object.assign(this, {program, args, folder}); }

  get running() { return this.process.exitCode === null && this.process.signalCode === null; }

  async start() {
    const {grpc: rpc, ocpp, http = '127.0.0.1:0'} = this.addresses;
    const listens = this.program === 'gridleveld' || this.args[0] === 'ocpp';
    const ports = [...(listens ? ['--listen', rpc ?? ocpp ?? '127.0.0.1:0'] : []), '--http', http];
    this.process = spawn(this.program, [...this.args, ...ports], {cwd: this.folder, env: ENVIRONMENT});
    let output = '';
    this.process.stdout.on('data', (data) => (output += data));
    this.process.stderr.on('data', (data) => (this.log += data));
    await until(`${this.program} to start`, () => output.includes('\n') || !this.running);
    if (!this.running) throw new Error(this.log);
    this.addresses = Object.fromEntries([...output.matchAll(/(\w+)=(\S+)/g)].map((match) => match.slice(1)));
    return this;
  }

  // Returns the exit status.
  async stop(signal = 'SIGKILL') {
    if (this.running) await Promise.all([once(this.process, 'exit'), this.process.kill(signal)]);
    return this.process.exitCode;
  }

  get(path, headers) { return fetch(`http://${this.addresses.http}${path}`, {headers}); }

  // Gives a function that sums the samples whose line begins with a text.
  async metrics() {
    const lines = (await (await this.get('/metrics')).text()).split('\n');
    return (start) => {
      const found = lines.filter((line) => line.startsWith(start));
      return found.length === 0 ? NaN : found.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
    };
  }
}

const API = grpc.loadPackageDefinition(protoLoader.loadSync(['gridlevel/v1/meter.proto', 'gridlevel/v1/operator.proto'],
    {includeDirs: [join(ROOT, 'proto')], longs: Number, enums: String, defaults: true})).gridlevel.v1;

// Calls the controller's unary RPCs by name.
export class Api {
  constructor(address) {
    const options = {'grpc.enable_http_proxy': 0, 'grpc.initial_reconnect_backoff_ms': 50, 'grpc.max_reconnect_backoff_ms': 100};
    this.stubs = [API.MeterService, API.OperatorService].map((Stub) => new Stub(address, grpc.credentials.createInsecure(), options));
  }

  call(name, request) {
    const stub = this.stubs.find((each) => name in each);
    return promisify(stub[name].bind(stub))(request, new grpc.Metadata({waitForReady: true}), {deadline: Date.now() + 30_000});
  }

  close() { this.stubs.forEach((stub) => stub.close()); }
}
