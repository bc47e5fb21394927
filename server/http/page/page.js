// Keeps the page in step with the server.

import {showCircuits} from './circuits.js';
import {element, resize, setText} from './dom.js';
import {Clock, duration, money, number, percent, power, roughDuration} from './format.js';
import {drawLoad, total} from './load_chart.js';

const REFRESH_MS = 1000;
const TIMEOUT_MS = 8000;
const MAX_ROWS = 100;

const inAddress = (key) => new URLSearchParams(location.hash.slice(1)).get(key) ?? '';
const wantedName = () => inAddress('zone') || defaultName;

let zones = [];
let shownName = null;
let lastContact = null;
let listedAt = -Infinity;
let defaultName = null;  // Shown while the address names no zone.

function warn(id, text) {
  setText(element(id), text ?? '');
  element(id).hidden = !text;
}

function showFigure(id, {value, note, good = false}) {
  const [valueNode, noteNode] = element(id).querySelectorAll('dd');
  setText(valueNode, value);
  setText(noteNode, note);
  element(id).classList.toggle('good', good);
}

// Export and negative prices can take either figure below zero, where a percentage means nothing.
function compare(controlled, uncontrolled) {
  const good = controlled < uncontrolled;
  if (controlled === uncontrolled) return {value: 'The same'};
  if (controlled < 0 || uncontrolled <= 0) return {value: good ? 'Lower' : 'Higher', good};
  return {value: `${percent(Math.abs(1 - controlled / uncontrolled))} ${good ? 'lower' : 'higher'}`, good};
}

function showFigures(zone) {
  const peak = Math.max(...zone.points.map(total));
  const uncontrolledPeak = Math.max(...zone.points.map((point) => point.uncontrolled));
  const peaks = `${power(peak)}, against ${power(uncontrolledPeak)} with no control`;
  showFigure('peak', {...compare(peak, uncontrolledPeak), note: peaks});
  showFigure('cost', zone.cost || zone.uncontrolledCost
    ? {...compare(zone.cost, zone.uncontrolledCost), note: `than with no control, for ${power(zone.energy)}h of requests`}
    : {value: '–', note: 'Known once a slot with load has ended'});
  element('bill').hidden = !('bill' in zone);
  if ('bill' in zone) {
    showFigure('bill', {
      value: money(zone.bill),
      note: `against ${money(zone.uncontrolledBill)} with no control, in the prices' currency`,
      good: zone.bill < zone.uncontrolledBill,
    });
  }
  const [factor, uncontrolledFactor] = [zone.lastDay?.loadFactor, zone.uncontrolledLastDay?.loadFactor];
  showFigure('load-factor', factor && uncontrolledFactor
    ? {value: percent(factor), good: factor > uncontrolledFactor,
       note: `the last day's mean over its peak, against ${percent(uncontrolledFactor)} with no control`}
    : {value: '–', note: 'Known once a slot with load has ended'});
  showFigure('hindsight', 'hindsightRatio' in zone
    ? {value: `Within ${percent(Math.max(0, Math.ceil((zone.hindsightRatio - 1) * 1000) / 1000))}`,
       note: 'of the lowest possible cost of the last day, proven'}
    : {value: '–', note: 'Known after a day with movable load'});
  const room = 'capacity' in zone ? `of ${power(zone.capacity)} capacity; ` : '';
  showFigure('load', {
    value: power(zone.load),
    note: `${room}${number(zone.running, 9)}\u00a0running, ${number(zone.waiting, 9)}\u00a0waiting`,
  });
  element('chart').setAttribute('aria-label', `Load, past and planned. It peaks at ${peaks}.`);
}

// Where every request is ordinary and does as it said, there is nothing to tell.
function showService(zone) {
  const {ordinary, bestEffort} = zone.service;
  const sum = (key) => ordinary[key] + bestEffort[key];
  const done = sum('full') + sum('cutShort') + sum('empty');
  const isExact = !bestEffort.asked && !zone.longestWait && ordinary.delivered >= ordinary.asked;
  element('service').hidden = isExact;
  const share = (count) => done
    ? {value: percent(count / done), note: `${number(count, 9)} of ${number(done, 9)} requests that are done`}
    : {value: '–', note: 'Known once a request is done'};
  showFigure('delivered', {value: `${power(sum('delivered'))}h`, note: `of ${power(sum('asked'))}h asked for`});
  showFigure('cut-short', share(sum('cutShort')));
  showFigure('empty', share(sum('empty')));
  showFigure('wait', {
    value: done ? roughDuration(sum('waited') / done) : '–',
    note: zone.longestWait ? `One has waited ${roughDuration(zone.longestWait)} for a run` : 'from release to start',
  });
}

function overloadText({circuit, ofMeter, phase, excess, time}, clock) {
  let limit = 'the capacity';
  if (circuit) limit += ` of ${circuit}`;
  if (ofMeter) limit += ' of one meter';
  if (phase) limit += `, on phase L${phase},`;
  return `Overload: the plan exceeds ${limit} by ${power(excess)} on ${clock.full(time)}.`;
}

function silenceText([first, ...others], clock) {
  const since = 'lastReading' in first ? `since ${clock.full(first.lastReading)}` : 'yet';
  const more = others.length ? ` Readings of ${others.length} more have stopped too.` : '';
  return `No readings of ${first.circuit || 'the zone'} ${since}. ` +
    `Room is kept for ${power(first.assumed)} of other load.${more}`;
}

function showZone(zone) {
  const clock = new Clock(zone);
  const isUnused = !zone.running && !zone.waiting && !zone.energy && !zone.service.bestEffort.asked;
  const has = (key) => zone.points.some((point) => key in point);
  document.title = `${zone.name} · gridlevel`;
  setText(element('name'), zone.name);
  setText(element('about'), [
    clock.full(zone.now) + (zone.manualClock ? ' (manual clock)' : ''),
    `policy ${zone.policy}`,
    `slots of ${duration(zone.slot)}`,
    ...(zone.step > zone.slot ? [`each step shows the highest of ${zone.step / zone.slot} slots`] : []),
  ].join(' · '));
  warn('overload', zone.overload && overloadText(zone.overload, clock));
  const silent = zone.measurements.filter((measurement) => measurement.stopped);
  warn('silence', silent.length ? silenceText(silent, clock) : '');
  element('zone').hidden = false;
  element('no-requests').hidden = !isUnused;
  element('figures').hidden = isUnused;
  element('plan').hidden = isUnused && !has('price') && !has('capacity') && zone.points.every((point) => !point.base);
  for (const key of ['capacity', 'measured', 'price']) element('legend').querySelector(`.${key}`).hidden = !has(key);
  if (!element('plan').hidden) drawLoad(element('chart'), zone);
  showFigures(zone);
  showService(zone);
  showCircuits(zone);
}

function showRow(link, zone) {
  const [name, load, bar] = link.children;
  link.href = `#${new URLSearchParams({zone: zone.name})}`;
  link.title = zone.name;
  link.classList.toggle('overloaded', 'overload' in zone);
  link.setAttribute('aria-current', zone.name === shownName);
  setText(name, zone.name);
  setText(load, 'load' in zone ? (zone.overload ? 'overload' : power(zone.load)) : 'changing owner');
  bar.hidden = !(zone.capacity > 0);
  if (!bar.hidden) bar.value = zone.load / zone.capacity;
}

function showList() {
  const wanted = element('filter').value.toLowerCase();
  const matches = zones
    .filter((zone) => zone.name.toLowerCase().includes(wanted))
    .sort((a, b) => ('overload' in b) - ('overload' in a));
  const rows = matches.slice(0, MAX_ROWS);
  const list = element('zone-list');
  resize(list, rows.length, 'zone-row');
  rows.forEach((zone, i) => showRow(list.children[i].firstElementChild, zone));

  const more = matches.length - rows.length;
  setText(element('zone-count'), `${number(zones.length, 9)} ${zones.length === 1 ? 'zone' : 'zones'}`);
  setText(element('more-zones'),
    more ? `${number(more, 9)} more: type to find them.` : rows.length ? '' : 'No zone matches.');
  element('filter').hidden = zones.length < 10 && !wanted;
  // A lone zone that is on show needs no list.
  element('zones').hidden = element('to-zones').hidden = zones.every((zone) => zone.name === shownName);
}

class Refusal extends Error {}

async function get(path) {
  // Not against the document's own URL, where fetch would refuse a password.
  const url = new URL(path, location.origin + location.pathname);
  const response = await fetch(url, {signal: AbortSignal.timeout(TIMEOUT_MS)});
  if (response.ok) return response.json();
  const isOurs = response.headers.get('Content-Type')?.startsWith('text/plain');
  throw isOurs ? new Refusal((await response.text()).trim()) : new Error(response.statusText);
}

// Runs `work` now and again for ever, less often if it takes the server long. Returns a function
// that runs it at once. `work` is told whether a later run has overtaken it.
function repeat(work, pauseMs) {
  let timer;
  let runs = 0;
  async function run() {
    clearTimeout(timer);
    const thisRun = ++runs;
    const began = performance.now();
    if (!document.hidden || thisRun === 1) await work(() => thisRun !== runs);
    const pause = Math.min(Math.max(pauseMs, 10 * (performance.now() - began)), 10 * pauseMs);
    if (thisRun === runs) timer = setTimeout(run, pause);
  }
  run();
  return run;
}

function showConnection(error) {
  const isLost = error && !(error instanceof Refusal);
  if (!isLost) lastContact = new Date();
  document.body.className = error ? 'lost' : 'live';
  setText(element('connection'), isLost ? 'Disconnected' : error ? 'Not updating' : 'Live');
  const since = lastContact ? ` at ${lastContact.toLocaleTimeString('en-GB')}` : '';
  warn('problem', isLost ? `Lost the server${since}. Trying again.` : error && `The server says: ${error.message}`);
}

async function refresh(isOvertaken) {
  try {
    // Listing asks every zone, so the more there are, the rarer it is.
    if (performance.now() - listedAt > 10 * zones.length) {
      zones = await get('api/zones');
      listedAt = performance.now();
      defaultName =
        (zones.find((zone) => zone.name === defaultName) ?? zones.find((zone) => zone.load) ?? zones[0])?.name;
    }
    const name = wantedName();
    const query = new URLSearchParams({name, hours: element('hours').value, circuit: inAddress('circuit')});
    const zone = name && await get(`api/zone?${query}`);
    if (isOvertaken()) return;
    if (zone) {
      shownName = zone.name;
      zones = zones.map((listed) => listed.name === zone.name ? zone : listed);
      showZone(zone);
    }
    element('no-zones').hidden = zones.length > 0;
    showConnection();
  } catch (error) {
    if (isOvertaken()) return;
    showConnection(error);
  }
  if (wantedName() !== shownName) {
    element('zone').hidden = true;
    shownName = null;
  }
  showList();
}

const refreshNow = repeat(refresh, REFRESH_MS);
element('hours').addEventListener('change', refreshNow);
element('filter').addEventListener('input', showList);
element('to-zones').addEventListener('click', (event) => {
  event.preventDefault();  // The address goes on naming the zone.
  element('zones').scrollIntoView();
});
document.addEventListener('visibilitychange', refreshNow);
window.addEventListener('hashchange', () => {
  if (wantedName() !== shownName) window.scrollTo(0, 0);
  refreshNow();
});
