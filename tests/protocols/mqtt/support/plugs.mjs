// Synthetic smart plugs: what each takes as a command or a question, and what it publishes.
const word = (on) => (on ? 'ON' : 'OFF');

export const PLUGS = {
  'tasmota': {
    topic: 'plug-1',
    question: ['cmnd/plug-1/POWER', (payload) => payload === ''],
    command: ['cmnd/plug-1/POWER', (payload) => ({ON: true, OFF: false})[payload]],
    answer: (on) => ['stat/plug-1/POWER', word(on)],
    power: (on, watts) => ['tele/plug-1/SENSOR', {Time: '2027-01-04T18:00:00', ENERGY: {Total: 1.5, Power: watts}}],
    presence: (online) => ['tele/plug-1/LWT', online ? 'Online' : 'Offline'],
  },
  'shelly-gen1': {
    topic: 'shellies/plug-1',
    question: ['shellies/plug-1/command', (payload) => payload === 'update'],
    command: ['shellies/plug-1/relay/0/command', (payload) => ({on: true, off: false})[payload]],
    answer: (on) => ['shellies/plug-1/relay/0', word(on).toLowerCase()],
    power: (on, watts) => ['shellies/plug-1/relay/0/power', watts.toFixed(2)],
    presence: (online) => ['shellies/plug-1/online', String(online)],
  },
  'shelly': {
    topic: 'plug-1',
    question: ['plug-1/rpc', (payload) => JSON.parse(payload).method === 'Switch.GetStatus'],
    command: ['plug-1/rpc', (payload) => {
      const {method, params} = JSON.parse(payload);
      return method === 'Switch.Set' && params.id === 0 ? params.on : undefined;
    }],
    answer: (on, command) => command === undefined
      ? ['plug-1/status/switch:0', {id: 0, output: on}]
      : [`${JSON.parse(command).src}/rpc`, {id: JSON.parse(command).id, src: 'plug-1', result: command.includes('GetStatus') ? {id: 0, output: on} : {was_on: !on}}],
    power: (on, watts) => ['plug-1/events/rpc', {method: 'NotifyStatus', params: {'ts': 1, 'switch:0': {id: 0, apower: watts}}}],
    presence: (online) => ['plug-1/online', String(online)],
  },
  'zigbee2mqtt': {
    topic: 'zigbee2mqtt/kitchen/plug 1',
    question: ['zigbee2mqtt/kitchen/plug 1/get', (payload) => 'state' in JSON.parse(payload)],
    command: ['zigbee2mqtt/kitchen/plug 1/set', (payload) => ({ON: true, OFF: false})[JSON.parse(payload).state]],
    answer: (on) => ['zigbee2mqtt/kitchen/plug 1', {state: word(on), linkquality: 90}],
    power: (on, watts) => ['zigbee2mqtt/kitchen/plug 1', {state: word(on), power: watts}],
    presence: (online) => ['zigbee2mqtt/bridge/state', {state: online ? 'online' : 'offline'}],
  },
};

export const applianceTable = (kind = 'tasmota', more = '', name = 'dishwasher') =>
  `[mqtt.appliances.${JSON.stringify(name)}]\nplug = "${kind}"\ntopic = "${PLUGS[kind].topic}"\npower = "2kW"\nduration = "2h"\n${more}\n`;

export class Plug {
  on = true;
  deaf = false;
  switchings = [];  // Each change that a command has made, as [time, on].
  #read = 0;

  constructor(home, kind) { Object.assign(this, {home, wording: PLUGS[kind]}); }

  // Returns whether there was any command to obey.
  async obey() {
    const {command: [commandTopic, parse], question: [questionTopic, isQuestion]} = this.wording;
    const heard = this.home.broker.messages.slice(this.#read);
    this.#read += heard.length;
    let hasAnswered = false;
    for (const {topic, payload} of this.deaf ? [] : heard) {
      const on = topic === commandTopic ? parse(payload) : undefined;
      if (on === undefined && !(topic === questionTopic && isQuestion(payload))) continue;
      if (on === !this.on) this.switchings.push([this.home.zone.now, this.on = on]);
      await this.home.send(...this.wording.answer(this.on, payload));
      hasAnswered = true;
    }
    return hasAnswered;
  }

  switchByHand(on) { return this.home.publish(...this.wording.answer(this.on = on)); }
  draw(watts, options) { return this.home.publish(...this.wording.power(this.on, watts), options); }
  setOnline(online) {
    this.deaf = !online;
    return this.home.publish(...this.wording.presence(online), {retain: true});
  }
}
