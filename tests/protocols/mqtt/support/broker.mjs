// Mosquitto on a free port of loopback, with mosquitto_pub and mosquitto_sub as its clients. It keeps
// nothing through a restart.
import {execFileSync, spawn} from 'node:child_process';
import {once} from 'node:events';
import {writeFileSync} from 'node:fs';
import {userInfo} from 'node:os';
import {join} from 'node:path';
import {createInterface} from 'node:readline';

import {freePort, until} from '../../support/programs.mjs';

const SYNC = 'test/sync';

async function kill(child) {
  if (child && child.exitCode === null && child.signalCode === null) await Promise.all([once(child, 'exit'), child.kill('SIGKILL')]);
}

export class Broker {
  messages = [];  // All that have passed, as {topic, payload}.
  running = false;
  #synced = 0;
  #asked = 0;

  // `settings` are further lines of its file, and `clientFlags` what its clients then need.
  constructor(folder, {settings = 'allow_anonymous true', clientFlags = []} = {}) { Object.assign(this, {folder, settings, clientFlags}); }

  get address() { return `127.0.0.1:${this.port}`; }
  get #flags() { return ['-h', '127.0.0.1', '-p', String(this.port), '-q', '1', ...this.clientFlags]; }

  async start() {
    this.port ??= await freePort();
    const file = join(this.folder, 'mosquitto.conf');
    writeFileSync(file, `user ${userInfo().username}\nset_tcp_nodelay true\nmax_queued_messages 0\nlistener ${this.port} 127.0.0.1\n${this.settings}\n`);
    this.process = spawn('/usr/sbin/mosquitto', ['-c', file], {stdio: ['ignore', 'ignore', 'pipe']});
    let log = '';
    this.process.stderr.on('data', (data) => (log += data));
    await until('the broker to start', () => log.includes(' running') || this.process.exitCode !== null);
    if (this.process.exitCode !== null) throw new Error(log);
    this.listener = spawn('mosquitto_sub', [...this.#flags, '--nodelay', '-t', '#', '-F', '%X %t']);
    createInterface(this.listener.stdout).on('line', (line) => {
      const [topic, payload] = [line.slice(line.indexOf(' ') + 1), Buffer.from(line.split(' ')[0], 'hex').toString()];
      if (topic === SYNC) this.#synced = Number(payload);
      else this.messages.push({topic, payload});
    });
    this.running = true;
    await this.sync();
    return this;
  }

  async stop() {
    this.running = false;
    await Promise.all([kill(this.process), kill(this.listener)]);
  }

  publish(topic, payload, {retain = false} = {}) {
    const input = typeof payload === 'string' || Buffer.isBuffer(payload) ? payload : JSON.stringify(payload);
    execFileSync('mosquitto_pub', [...this.#flags, '--nodelay', '-t', topic, input.length > 0 ? '-s' : '-n', ...(retain ? ['-r'] : [])], {input});
  }

  // Waits until `messages` has all that the broker has taken.
  async sync() {
    this.publish(SYNC, String(++this.#asked), {retain: true});
    await until('the listener to catch up', () => this.#synced === this.#asked);
  }

  payloads(topic) { return this.messages.filter((message) => message.topic === topic).map(({payload}) => payload); }

  // By topic. The first message that is not retained ends the list.
  async retained(filter) {
    const client = spawn('mosquitto_sub', [...this.#flags, '-t', filter, '-t', 'test/end', '--retained-only', '-F', '%j']);
    let output = '';
    client.stdout.on('data', (data) => (output += data));
    const closed = once(client, 'close');
    await until('the retained messages', () => client.exitCode !== null || void this.publish('test/end', 'x'));
    await closed;
    return Object.fromEntries(output.split('\n').filter(Boolean).map((line) => JSON.parse(line)).map(({topic, payload}) => [topic, payload]));
  }
}
