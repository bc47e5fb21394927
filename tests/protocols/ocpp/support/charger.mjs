// A synthetic charger on ocpp-rpc in strict mode, with cars. It obeys its profiles, but for the
// quirks that it is given. Times are Unix seconds, from `clock.now`.
import {randomUUID} from 'node:crypto';
import {setImmediate as nextTurn, setTimeout as sleep} from 'node:timers/promises';

import {RPCClient, createRPCError} from 'ocpp-rpc';

import {Profiles, VOLTS, readProfile} from './profiles.mjs';
import {WORDING} from './wording.mjs';

export class Charger {
  profiles = new Profiles();
  cars = new Map();  // By connector.
  received = [];     // Each call from the bridge, as {action, payload}.
  accepted = [];     // Each profile that was installed.
  faults = [];       // What the bridge has done against OCPP.
  online = false;
  #registers = new Map();
  #backlog = [];  // Each gives a call, and takes its answer.
  #answering = 0;
  #client;

  constructor({id, version = 'ocpp1.6', clock, watts = 11000, phases = 3, connectors = 1, quirks = {}, options = {}}) {
    Object.assign(this, {id, version, clock, phases, connectors, quirks, options});
    this.mostAmperes = watts / VOLTS / phases;
    this.wording = WORDING[version];
  }

  get time() { return this.clock.now + (this.quirks.clockOffset ?? 0); }
  stamp() { return new Date(this.time * 1000).toISOString(); }
  register(connector) { return this.#registers.get(connector) ?? 1_000_000; }
  calls(action) { return this.received.filter((call) => call.action === action).map((call) => call.payload); }

  // The car and the wires.

  livePhases(car) { return Math.min(this.quirks.usesPhases ?? this.phases, car.phases); }

  offered(car, time = this.time) {
    const applies = (profile) => !(this.quirks.defaultMissesRunning && profile.purpose === 'default' && profile.madeFor === car);
    const limit = this.profiles.amperes(car.connector, time, car.startedAt, applies);
    const amperes = Math.min(this.mostAmperes, this.quirks.ignoresZero && limit === 0 ? Infinity : limit);
    return amperes >= 6 && !this.quirks.stuck ? amperes : 0;
  }

  amperes(car, time = this.time) {
    return car.started && !car.asleep && car.wattHours < car.needs - 1e-6 ? this.offered(car, time) : 0;
  }

  watts(car = this.cars.get(1), time = this.time) { return car ? this.amperes(car, time) * VOLTS * this.livePhases(car) : 0; }

  // Lets the cars draw for so many seconds, beginning `after` seconds from now. Returns the watts.
  run(after, seconds) {
    let sum = 0;
    for (const car of this.cars.values()) {
      const watts = this.watts(car, this.time + after);
      const wattHours = Math.min(watts * seconds / 3600, car.needs - car.wattHours);
      if (watts === 0 && car.wattHours === 0 && car.sleeps) car.asleep = true;
      car.wattHours += wattHours;
      this.#registers.set(car.connector, this.register(car.connector) + wattHours);
      sum += watts;
    }
    return sum;
  }

  // What drivers do.

  async plugIn({connector = 1, tag = 'CARD', needs = 22000, phases = 3, says, sleeps, start = true} = {}) {
    const car = {connector, tag, needs, phases, says, sleeps, wattHours: 0, events: 0, state: 'SuspendedEVSE'};
    this.cars.set(connector, car);
    await this.#tell(this.wording.presence(this, connector, car));
    if (start) await this.#start(car);
    return car;
  }

  async #start(car) {
    Object.assign(car, {started: true, startedAt: this.time, transaction: this.version === 'ocpp1.6' ? -1 : randomUUID()});
    car.startCall = this.wording.start(this, car);
    await this.#deliver(car, car.startCall, (answer) => (car.transaction = answer.transactionId ?? car.transaction));
    if (car.says) await this.#tell(this.wording.needs(this, car));
  }

  async unplug(connector = 1) {
    const car = this.cars.get(connector);
    const stop = this.wording.stop(this, car);
    this.cars.delete(connector);
    this.profiles.endTransaction(connector);
    await this.#deliver(car, stop);
    await this.#tell(this.wording.presence(this, connector));
  }

  // Sends each change of state, and the readings.
  async report() {
    for (const car of this.cars.values()) {
      if (!car.started) continue;
      const state = this.amperes(car) > 0 ? 'Charging' : this.offered(car) > 0 ? 'SuspendedEV' : 'SuspendedEVSE';
      const hasChanged = state !== car.told;
      car.state = car.told = state;
      if (hasChanged) await this.#tell(this.wording.state(this, car));
      if (this.quirks.meter !== 'none') await this.#deliver(car, this.wording.sample(this, car));
    }
  }

  // The link.

  async connect(endpoint, {boot = true} = {}) {
    const client = new RPCClient({
      endpoint, identity: this.id, protocols: [this.version], strictMode: true, reconnect: false, callTimeoutMs: 20_000, ...this.options,
    });
    client.on('strictValidationFailure', ({method, error}) => this.faults.push(`${method}: ${error.message}`));
    client.on('badMessage', ({error}) => this.faults.push(error.message));
    client.on('close', () => (this.online &&= this.#client !== client));
    client.handle(({method, params}) => this.#answer(method, params));
    this.receivedBeforeConnecting = this.received.length;
    await client.connect();
    this.#client = client;
    this.online = true;
    if (boot) await this.#tell(this.wording.boot());
    await this.#sendBacklog();
    if (boot) await this.#tellPresence();
    return this;
  }

  async disconnect() {
    this.online = false;
    await this.#client?.close({force: true});
  }

  call(action, payload) { return this.#client.call(action, payload); }

  async #tell([action, payload]) {
    if (this.online) await this.call(action, payload);
  }

  // A transaction's messages wait for the link.
  async #deliver(car, [action, payload], onAnswer = () => {}) {
    this.#backlog.push(async () => {
      if ('transactionId' in payload && !this.quirks.keepsOfflineId) payload.transactionId = car.transaction;
      onAnswer(await this.call(action, payload));
    });
    await this.#sendBacklog();
  }

  async #sendBacklog() {
    while (this.online && this.#backlog.length > 0) await this.#backlog.shift()();
  }

  async #tellPresence() {
    for (let connector = 1; connector <= this.connectors; ++connector) {
      await this.#tell(this.wording.presence(this, connector, this.cars.get(connector)));
    }
  }

  // After the answer that is being made.
  #then(act) {
    setImmediate(() => act().catch((error) => this.online && this.faults.push(error.message)));
    return {status: 'Accepted'};
  }

  async #answer(action, payload) {
    this.received.push({action, payload});
    if (this.#answering++ > 0 && !this.quirks.silentOn) this.faults.push('two calls are outstanding');
    if (this.quirks.silentOn === action) await new Promise(() => {});
    // This also lets it take in the answers that came before, such as a transaction's id.
    await (this.quirks.answerMs ? sleep(this.quirks.answerMs) : nextTurn());
    --this.#answering;
    switch (action) {
      case 'SetChargingProfile':
        return {status: this.#install(payload) ? 'Accepted' : 'Rejected'};
      case 'GetConfiguration':
      case 'GetVariables':
        return this.#tellUnits(payload);
      case 'TriggerMessage':
        return this.#trigger(payload.requestedMessage);
      case 'RemoteStartTransaction':
      case 'RequestStartTransaction':
        return this.#startRemotely(this.cars.get(payload.connectorId ?? payload.evseId));
      default:
        this.faults.push(`${action} was not expected`);
        throw createRPCError('NotImplemented');
    }
  }

  #startRemotely(car) {
    return car && !car.started ? this.#then(() => this.#start(car)) : {status: 'Rejected'};
  }

  #install(payload) {
    let profile;
    try {
      profile = readProfile(payload);
    } catch (error) {
      this.faults.push(error.message);
      return false;
    }
    const {quirks} = this;
    const car = this.cars.get(profile.connector);
    const namesOther = profile.transaction !== undefined && profile.transaction !== car?.transaction;
    const lacksName = profile.transaction === undefined && this.version !== 'ocpp1.6';
    if (profile.purpose === 'transaction' && (!car?.started || namesOther || lacksName)) return false;
    if (profile.purpose === 'transaction' && quirks.firstRefusals-- > 0) return false;
    if (quirks.refuses?.includes(profile.purpose) || (quirks.unit && profile.unit !== quirks.unit)) return false;
    if ((quirks.needsRelative && !profile.relative) || profile.level !== (quirks.level ?? 0)) return false;
    this.profiles.install({...profile, madeFor: car});
    this.accepted.push(profile);
    return true;
  }

  #tellUnits(payload) {
    const {unit, unitsText} = this.quirks;
    if (unitsText === null) throw createRPCError('NotSupported');
    if (payload.key) return {configurationKey: [{key: payload.key[0], readonly: true, value: unitsText ?? (unit === 'W' ? 'Power' : 'Current,Power')}]};
    const [{component, variable}] = payload.getVariableData;
    return {getVariableResult: [{attributeStatus: 'Accepted', component, variable, attributeValue: unitsText ?? unit ?? 'A,W'}]};
  }

  #trigger(message) {
    if (this.quirks.noTriggers) return {status: 'NotImplemented'};
    return this.#then(async () => {
      if (message === 'BootNotification') return this.#tell(this.wording.boot());
      if (message === 'StatusNotification') return this.#tellPresence();
      for (const car of this.cars.values()) {
        if (car.started) await this.#tell(this.wording.sample(this, car));
      }
    });
  }
}
