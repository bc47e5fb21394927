// A week at a synthetic workplace whose drivers misjudge, with the bridge and the controller each
// killed in a morning's rush. It is judged by the power at the chargers, beside `simulate`.
import assert from 'node:assert/strict';
import test from 'node:test';

import {run} from '../support/programs.mjs';
import {HOUR, MINUTE, Site} from './support/site.mjs';
import {VERSIONS} from './support/wording.mjs';

const MONDAY = Date.parse('2027-01-04T00:00:00Z') / 1000;
const DAY = 24 * HOUR;
const OUTAGE = 45 * MINUTE;
const {GRIDLEVEL_WORKPLACE_SEED: SEED = '1', GRIDLEVEL_WORKPLACE_POLICY: POLICY = 'g'} = process.env;

function generateVisits() {
  const text = run('gridlevel', ['generate', '--workplace', '50', '--days', '5', '--start', '2027-01-04', '--seed', SEED]);
  const [header, ...rows] = text.trim().split('\n').map((line) => line.split(','));
  return rows.map((cells) => Object.fromEntries(header.map((name, i) => [name, cells[i]])));
}

const visits = generateVisits();
const PANEL_NAMES = ['east', 'west'];

// Each driver has a charger of their own. Those of one phase take turns on L1, L2 and L3.
function wire() {
  const drivers = new Map(visits.map((visit) => [visit.meter, parseInt(visit.power)]));
  while (drivers.size < 50) drivers.set(`absent-${drivers.size}`, 7400);
  return [...drivers].sort((a, b) => a[1] - b[1]).map(([driver, watts], i) => ({
    driver, watts, id: `${PANEL_NAMES[i % 2]}-${i}`, panel: PANEL_NAMES[i % 2], version: VERSIONS[(i >> 1) % 2],
    phases: watts === 7400 ? [i % 3] : [0, 1, 2],
  }));
}

const bays = wire();
// As tight as it can be while all fallback currents fit.
const CAPACITY = bays.reduce((sum, bay) => sum + 6 * 230 * bay.phases.length, 0);
const PANELS = PANEL_NAMES.map((name) => ({name, watts: Math.round(0.55 * CAPACITY), phaseWatts: Math.round(0.22 * CAPACITY)}));

const phasesText = (bay) => bay.phases.map((phase) => `L${phase + 1}`).join('+');

// The limit that is passed by most, and by how much.
function worstExcess(watts) {
  const sum = (share) => bays.reduce((total, bay, i) => total + share(bay) * watts[i], 0);
  const excesses = [['the zone', sum(() => 1) - CAPACITY]];
  for (const panel of PANELS) {
    excesses.push([panel.name, sum((bay) => bay.panel === panel.name) - panel.watts]);
    for (const phase of [0, 1, 2]) {
      const share = (bay) => (bay.panel === panel.name && bay.phases.includes(phase)) / bay.phases.length;
      excesses.push([`${panel.name} on L${phase + 1}`, sum(share) - panel.phaseWatts]);
    }
  }
  return excesses.reduce((worst, each) => (each[1] > worst[1] ? each : worst));
}

// A car says what its driver has stated, or else an app replaces the request.
async function arrive(site, bay, visit) {
  const wattHours = Math.round(bay.watts * parseInt(visit.duration) / 60);
  const departure = Date.parse(visit.deadline) / 1000;
  const needs = bay.watts * parseInt(visit.actual_duration) / 60;
  const says = bay.version === 'ocpp2.0.1' ? {wattHours, departure} : undefined;
  const car = await bay.charger.plugIn({tag: bay.id, needs, says});
  await site.settle();
  if (says || !site.bridge.running || !site.controller.running) return car;
  const request = {meterId: bay.id, requestId: `ocpp-1-1-${car.transaction}`, bestEffort: true,
    powerWatts: bay.watts, energyWattHours: wattHours, deadline: {seconds: departure}};
  await site.api.call('Submit', {submission: {request, replace: true}});
  await site.settle();
  return car;
}

function simulate(site, circuits) {
  const rows = visits.map((visit) => {
    const bay = bays.find(({driver}) => driver === visit.meter);
    return {...visit, meter: bay.id, phases: phasesText(bay)};
  });
  const file = site.write('visits.csv', [Object.keys(rows[0]), ...rows.map(Object.values)].join('\n'));
  const flags = ['--best-effort', '--policy', POLICY, '--capacity', `${CAPACITY}W`, '--circuits', circuits, '--json'];
  return JSON.parse(run('gridlevel', ['simulate', file, ...flags]));
}

test('50 chargers stay under their circuits, and deliver within a point of simulate', async (t) => {
  const config = bays.map((bay) => `[ocpp.chargers.${bay.id}]\npower = "${bay.watts}W"\nphases = "${phasesText(bay)}"\n`).join('');
  const site = await Site.start(t, {now: MONDAY, config, controllerFlags: ['--policy', POLICY]});
  const circuits = site.write('circuits.csv', ['circuit,parent,capacity,phase_capacity,meters',
    ...PANELS.map(({name, watts, phaseWatts}) => `${name},,${watts}W,${phaseWatts}W,${name}-*`)].join('\n'));
  site.cli('circuits', 'set', circuits);
  site.cli('series', 'set', 'capacity', `${CAPACITY}W`);
  await site.killBridge();
  await site.restartBridge();
  for (const bay of bays) bay.charger = await site.addCharger({...bay, phases: bay.phases.length});
  assert.equal(await site.metric('gridlevel_ocpp_fallback_excess_watts'), 0);

  let worst = ['nothing', -Infinity];
  let squares = 0;
  site.onSample = (watts, time, seconds) => {
    const excess = worstExcess(watts);
    if (excess[1] > worst[1]) worst = [...excess, new Date(time * 1000).toISOString()];
    squares += watts.reduce((a, b) => a + b) ** 2 * seconds / (15 * MINUTE);
  };

  const cars = [];
  const rush = (day) => MONDAY + day * DAY + 8 * HOUR + 20 * MINUTE;
  const events = [
    [rush(1), () => site.killBridge()], [rush(1) + OUTAGE, () => site.restartBridge(2 * MINUTE)],
    [rush(3), () => site.killController()], [rush(3) + OUTAGE, () => site.restartController()],
  ];
  const bayOf = (visit) => bays.find(({driver}) => driver === visit.meter);
  for (const visit of visits) events.push([Date.parse(visit.actual_departure) / 1000, () => bayOf(visit).charger.unplug()]);
  for (const visit of visits) events.push([Date.parse(visit.release) / 1000, async () => cars.push(await arrive(site, bayOf(visit), visit))]);
  for (const [time, act] of events.sort((a, b) => a[0] - b[0])) {
    const isEmpty = bays.every((bay) => bay.charger.cars.size === 0);
    if (time > site.now) await (isEmpty ? site.step(time - site.now) : site.advanceTo(time));
    await act();
  }
  await site.settle();

  const simulated = simulate(site, circuits);
  const sum = (field) => cars.reduce((total, car) => total + car[field], 0);
  const [live, ideal] = [100 * sum('wattHours') / sum('needs'), 100 * simulated.delivered_watt_hours / simulated.needed_watt_hours];
  t.diagnostic(`${cars.length} cars; delivered ${live.toFixed(2)}%, simulate ${ideal.toFixed(2)}%; ` +
               `cost over no control's ${(squares / simulated.uncontrolled_cost).toFixed(3)}, ` +
               `simulate ${(simulated.cost / simulated.uncontrolled_cost).toFixed(3)}; closest to a limit: ${worst.join(' ')}`);
  assert.ok(simulated.uncontrolled_peak > 1.2 * CAPACITY, 'the limits matter');
  assert.ok(worst[1] <= 0, `passed ${worst.join(' ')}`);
  assert.ok(Math.abs(live - ideal) <= 1);

  const bookings = await site.bookings();
  assert.deepEqual(await site.openBookings(), []);
  for (const bay of bays) {
    const runs = bookings.filter(({meterId, start}) => meterId === bay.id && start).sort((a, b) => a.start - b.start);
    runs.forEach((booking, i) => assert.ok(i === 0 || booking.start >= runs[i - 1].end, `${bay.id} was booked twice`));
  }
});
