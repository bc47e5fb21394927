// A zone's tree of circuits, and how full each is and will be.

import {element, resize, setText} from './dom.js';
import {number, percent, power} from './format.js';

const address = (zone, circuit) => `#${new URLSearchParams(circuit ? {zone, circuit} : {zone})}`;

function showFullness(cell, watts, fullness) {
  const [text, bar] = cell.children;
  const isLimited = fullness !== undefined;
  setText(text, isLimited ? `${power(watts)} · ${percent(fullness)}` : power(watts));
  bar.hidden = !isLimited;
  if (isLimited) bar.value = fullness;
  cell.classList.toggle('overloaded', fullness > 1);
}

function limits(circuit) {
  const parts = [];
  if ('capacity' in circuit) parts.push(power(circuit.capacity));
  if ('phaseCapacity' in circuit) parts.push(`${power(circuit.phaseCapacity)} a phase`);
  return parts.join(', ') || 'None';
}

function showRow(row, zoneName, circuit, topDepth) {
  const [head, limit, now, planned] = row.children;
  const [link, details] = head.children;
  head.style.setProperty('--depth', circuit.depth - topDepth);
  setText(link, circuit.name);
  if (circuit.below) link.href = address(zoneName, circuit.name);
  else link.removeAttribute('href');
  setText(details, [
    ...(circuit.below ? [`${number(circuit.below, 9)} below`] : []),
    ...circuit.phases.map((watts, i) => `L${i + 1} ${power(watts)}`),
  ].join(' · '));
  setText(limit, limits(circuit));
  showFullness(now, circuit.load, circuit.fullness);
  showFullness(planned, circuit.plannedPeak, circuit.plannedFullness);
}

export function showCircuits(zone) {
  element('circuits').hidden = !zone.circuits;
  if (!zone.circuits) return;
  const {below, rows, oneLevel, more} = zone.circuits;
  setText(element('circuits-title'), below ? `Circuits below ${below}` : 'Circuits');
  element('all-circuits').hidden = !below;
  element('all-circuits').href = address(zone.name);
  const list = element('circuit-rows');
  resize(list, rows.length, 'circuit-row');
  rows.forEach((circuit, i) => showRow(list.children[i], zone.name, circuit, rows[0].depth));
  let hint = '';
  if (oneLevel) hint = 'One level is shown. Choose a circuit to see those below it.';
  if (more) hint = `The first ${rows.length} are shown. The command "gridlevel circuits show" lists all.`;
  setText(element('more-circuits'), hint);
}
