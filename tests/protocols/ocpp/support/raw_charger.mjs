// A WebSocket client for frames that ocpp-rpc would not send. It accepts each call of the bridge.
import {once} from 'node:events';

import WebSocket from 'ws';

import {until} from '../../support/programs.mjs';

export class RawCharger {
  answers = [];

  // Rejects with the HTTP status in the message, if the bridge refuses.
  static async open(test, url, protocols = [], options = {}) {
    const raw = new RawCharger();
    raw.socket = new WebSocket(url, protocols, options);
    raw.closed = new Promise((resolve) => raw.socket.on('close', resolve));
    raw.socket.on('message', (data) => {
      const frame = JSON.parse(data);
      if (frame[0] === 2) raw.socket.send(JSON.stringify([3, frame[1], {status: 'Accepted'}]));
      else raw.answers.push(frame);
    });
    await once(raw.socket, 'open');
    raw.socket.on('error', () => {});
    test.after(() => raw.socket.terminate());
    return raw;
  }

  ask(text) {
    this.socket.send(text);
    return until(`an answer to ${text.slice(0, 80)}`, () => this.answers.shift());
  }
}
