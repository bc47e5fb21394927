// The MQTT bridge's credentials, its settings and its stored records.
import assert from 'node:assert/strict';
import {cpSync} from 'node:fs';
import {join} from 'node:path';
import test from 'node:test';

import {Authority} from '../support/certificates.mjs';
import {ROOT, Service, run, until} from '../support/programs.mjs';
import {EVENING, HOUR, Zone, untilLogged} from '../support/zone.mjs';
import {Broker} from './support/broker.mjs';
import {Home} from './support/home.mjs';
import {applianceTable} from './support/plugs.mjs';

const WASH = {id: 'wash-1', power: '2kW', duration: '90m', by: '07:00'};

test('TLS, a client certificate and a password reach the broker, and wrong ones do not', async (t) => {
  const zone = await Zone.start(t);
  const [authority, stranger] = ['ca', 'other'].map((name) => new Authority(zone.folder, name));
  const [own, client] = [authority.issue('IP:127.0.0.1'), authority.issue('DNS:bridge')];
  const passwords = zone.write('passwords', '');
  run('mosquitto_passwd', ['-b', passwords, 'home', 'a secret phrase']);
  const broker = new Broker(zone.folder, {
    settings: `cafile ${authority.file}\ncertfile ${own.cert}\nkeyfile ${own.key}\nrequire_certificate true\npassword_file ${passwords}`,
    clientFlags: ['--cafile', authority.file, '--cert', client.cert, '--key', client.key, '-u', 'home', '-P', 'a secret phrase'],
  });
  const flags = ['--broker-ca', authority.file, '--broker-cert', client.cert, '--broker-key', client.key,
    '--username', 'home', '--password-file', zone.write('password', 'a secret phrase\n')];
  const home = await Home.start(t, {zone, broker, flags});
  await home.tell('washer', 'request', WASH);
  await home.kill('broker');
  await untilLogged(home.bridge, /cannot reach the broker/);
  await home.revive('broker');
  assert.equal(home.booking('washer').state, 'scheduled');
  await until('the bridge to be ready again', async () => (await home.bridge.get('/readyz')).status === 200);

  for (const [wrong, cause] of [
    [['--password-file', zone.write('wrong', 'a wrong phrase')], /not authorised/],
    [['--broker-ca', stranger.file], /certificate verify failed/],
    [['--broker', `localhost:${broker.port}`], /host name verification/],
  ]) {
    const bridge = await zone.addBridge('mqtt', ['--broker', broker.address, '--topic-prefix', 'other', ...flags, ...wrong]);
    await untilLogged(bridge, cause);
    assert.equal((await bridge.get('/readyz')).status, 503);
    assert.doesNotMatch(bridge.log, /phrase/);
  }
});

test('a concentrator\'s identity covers its own devices, and the others hear why not', async (t) => {
  const zone = await Zone.start(t);
  const token = 'a-token-for-the-bridge';
  const tokens = zone.write('tokens', `${token} gridlevel://concentrator/default/flat-\n`);
  const guarded = await new Service('gridleveld', ['--token-file', tokens, '--data-dir', 'guarded'], zone.folder).start();
  zone.onClose(() => guarded.stop());
  const broker = new Broker(zone.folder);
  zone.onClose(() => broker.stop());
  await broker.start();
  const bridge = await zone.addBridge('mqtt', ['--server', guarded.addresses.grpc, '--token-file', zone.write('token', token), '--broker', broker.address]);
  await until('the bridge', async () => (await bridge.get('/readyz')).ok);
  for (const device of ['flat-1', 'shop']) broker.publish(`gridlevel/${device}/request`, {...WASH, by: '8h'});
  await until('the booking', () => broker.payloads('gridlevel/flat-1/booking').length > 0);
  assert.match(await until('the error', () => broker.payloads('gridlevel/shop/error')[0]), /"reason":"not_permitted"/);
});

test('a wrong setting is refused, with its cause', async (t) => {
  const zone = await Zone.start(t);
  const check = (config, ...flags) => run('gridlevel-bridge', ['mqtt', '--check-config', '--config', zone.write('c.toml', config), ...flags]);
  for (const [config, cause] of [
    ['broker = "a:1"', /line 1: this setting belongs under \[mqtt\]/],
    ['[mqtt]\nbroker = "mqtt://a"', /line 2: broker: .*not an address/],
    ['[mqtt]\ntopic-prefix = "a/#"', /without \+, #/],
    ['[mqtt]\ntimezone = "Mars"', /time zone/],
    ['[mqtt]\nbroker = "192.0.2.1:1883"\nusername = "a"\npassword = "b"', /unencrypted/],
    ['[mqtt]\npassword = "b"', /needs --username/],
    ['[mqtt]\nbroker-ca = "missing.pem"', /cannot read missing.pem/],
    ['[mqtt]\nprices-topic = "p"', /go together/],
    ['[mqtt]\nprices-topic = "p"\nprices-unit = "kW"', /price per energy/],
    ['[appliances.a]\nplug = "tasmota"', /\[mqtt.appliances.NAME\]/],
    ['[mqtt.appliances.a]\nplug = "toaster"', /tasmota, shelly/],
    ['[mqtt.appliances.a]\ntopic = "a"', /needs plug and topic/],
    ['[mqtt.appliances.a]\nplug = "tasmota"\ntopic = "a"\npower = "2kW"', /power with duration/],
    ['[mqtt.appliances.a]\nplug = "zigbee2mqtt"\ntopic = "a"', /zigbee2mqtt\/NAME/],
    [applianceTable('tasmota', 'ready-by = "25:00"'), /time of day/],
    [applianceTable('tasmota') + applianceTable('tasmota', '', 'other'), /same plug/],
    ['[mqtt.readings.a]\ntopic = "a"', /topic and unit/],
    ['[mqtt.readings.a]\ntopic = "a"\nunit = "A"', /W, kW, Wh or kWh/],
  ]) assert.throws(() => check(config), (error) => error.status === 2 && cause.test(error.stderr), config);
  check('[ocpp]\nstay = "8h"\n[openadr]\npoll = "1m"\n[mqtt]\nbroker = "192.0.2.1:1883"\nusername = "a"\npassword = "b"', '--insecure');
});

test('records of format 1 open whole', async (t) => {
  const home = await Home.start(t, {plug: 'tasmota'});
  await home.zone.cheapFrom(EVENING + HOUR);
  await home.kill('bridge');
  cpSync(join(ROOT, 'tests/protocols/mqtt/fixtures/v1'), join(home.zone.folder, 'stored'), {recursive: true});
  home.bridge.args.push('--data-dir', 'stored');
  await home.revive('bridge');
  await until('the bookings', () => home.booking()?.id === 'dishes' && home.booking('washer')?.id === 'wash-1');
  assert.deepEqual([home.booking().by, home.booking('washer').by], [EVENING + 11.25 * HOUR, EVENING + 13 * HOUR]);
  assert.equal(home.broker.payloads('gridlevel/dishwasher/ready-by').at(-1), '05:15');
  assert.equal((await home.zone.openBookings()).length, 2);
});
