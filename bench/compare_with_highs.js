// Run through bench/compare_with_highs. Prints Markdown tables.
//
// HiGHS gets the time-indexed model: a binary for each start of each job, and for each slot a load
// whose square is bounded from below by chords. Its schedule is scored here, like any other.

'use strict';

const {execFileSync} = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const loadHighs = require('highs');

const HEADER = 'id,release,deadline,duration,power';
// Past this, HiGHS needs far longer than a time limit of seconds just to read and presolve.
const MAX_NONZEROS = 500_000;
const MAX_CHORDS = 128;

function readJobs(file) {
  const [header, ...lines] = fs.readFileSync(file, 'utf8').trim().split(/\r?\n/);
  const rows = lines.map((line) => line.split(',').slice(1).map(Number));
  if (header !== HEADER || rows.length === 0 || !rows.flat().every(Number.isInteger)) return null;
  return rows.map(([release, deadline, duration, power]) => ({release, deadline, duration, power}));
}

const gcd = (a, b) => (b === 0 ? a : gcd(b, a % b));
const range = (count) => Array.from({length: count}, (_, i) => i);
const startCount = (job) => job.deadline - job.duration - job.release + 1;

// `highest` is a load that no good schedule exceeds. The chords are exact at every load that can
// occur if there are few enough of those, and evenly spaced otherwise.
function model(jobs, objective, highest) {
  const step = jobs.reduce((divisor, job) => gcd(divisor, job.power), 0);
  const unit = step * Math.ceil(highest / step / MAX_CHORDS);
  const rows = [];
  const binaries = [];
  const slots = new Map();
  jobs.forEach((job, j) => {
    const names = range(startCount(job)).map((offset) => `x${j}_${offset}`);
    rows.push(`${names.join(' + ')} = 1`);
    names.forEach((name, offset) => {
      binaries.push(name);
      for (const i of range(job.duration)) {
        const slot = job.release + offset + i;
        if (!slots.has(slot)) slots.set(slot, []);
        slots.get(slot).push(`${job.power / unit} ${name}`);
      }
    });
  });
  [...slots.values()].forEach((terms, t) => {
    if (objective === 'peak') {
      rows.push(`${terms.join(' + ')} - peak <= 0`);
      return;
    }
    rows.push(`${terms.join(' + ')} - load${t} = 0`);
    for (const k of range(Math.ceil(highest / unit))) {
      rows.push(`cost${t} - ${2 * k + 1} load${t} >= ${-k * (k + 1)}`);
    }
  });
  const goal = objective === 'peak' ? 'peak' : range(slots.size).map((t) => `cost${t}`).join(' + ');
  const text = ['Minimize', goal, 'Subject To', ...rows, 'Binaries', ...binaries, 'End'].join('\n');
  return {text, exact: objective === 'peak' || unit === step};
}

// Null unless the columns give every job a start.
function score(jobs, columns, objective) {
  const load = new Map();
  for (const [j, job] of jobs.entries()) {
    const offset = range(startCount(job)).find((i) => columns[`x${j}_${i}`]?.Primal > 0.5);
    if (offset === undefined) return null;
    for (const i of range(job.duration)) {
      const slot = job.release + offset + i;
      load.set(slot, (load.get(slot) ?? 0) + job.power);
    }
  }
  const add = objective === 'peak' ? (a, b) => Math.max(a, b) : (a, b) => a + b * b;
  return [...load.values()].reduce(add, 0);
}

async function runHighs(jobs, objective, seconds, solver) {
  if (jobs.reduce((sum, job) => sum + startCount(job) * job.duration, 0) > MAX_NONZEROS) {
    return 'too large';
  }
  const {text, exact} = model(jobs, objective, 1.25 * solver.peak);
  const highs = await loadHighs();
  const began = performance.now();
  const result = highs.solve(text, {time_limit: seconds, mip_rel_gap: 0, output_flag: false});
  const time = `${((performance.now() - began) / 1000).toFixed(2)} s`;
  const value = score(jobs, result.Columns, objective);
  if (value === null) return `no plan, ${time}`;
  const proof = exact && result.Status === 'Optimal' ? ', optimal' : '';
  return `${(value / solver[objective]).toFixed(4)}${proof}, ${time}`;
}

function printTable(header, rows) {
  for (const row of [header, header.map(() => '---'), ...rows]) console.log(`| ${row.join(' | ')} |`);
  console.log();
}

async function main([program, folder, seconds, objective]) {
  const ratios = new Map();
  const solvers = [];
  for (const name of fs.readdirSync(folder).filter((file) => file.endsWith('.csv')).sort()) {
    const file = path.join(folder, name);
    const jobs = readJobs(file);
    if (!jobs) {
      console.error(`${name}: skipped, since it is not ${HEADER} in whole slots and watts`);
      continue;
    }
    console.error(`${name}: ${jobs.length} requests`);
    const flags = ['--objective', objective, '--time-limit', `${seconds}s`, '--threads', '1'];
    const compared = JSON.parse(execFileSync(program, ['compare', file, '--json', ...flags]));
    const solver = compared.methods.find((row) => row.method === 'solver');
    const title = path.basename(name, '.csv');
    for (const row of compared.methods.filter((other) => other !== solver)) {
      if (!ratios.has(row.method)) ratios.set(row.method, new Map());
      ratios.get(row.method).set(title, (row[objective] / solver[objective]).toFixed(3));
    }
    const gap = `${(100 * (1 - compared.lower_bound / solver[objective])).toFixed(3)}%`;
    solvers.push([
      title, jobs.length, solver[objective], compared.optimal ? 'optimal' : gap,
      `${solver.seconds.toFixed(2)} s`, await runHighs(jobs, objective, Number(seconds), solver),
    ]);
  }
  printTable(['File', 'Requests', `Solver's ${objective}`, 'Proven gap', 'Time', 'HiGHS ÷ solver'],
             solvers);
  const methods = [...ratios.keys()];
  printTable(['Policy ÷ solver', ...methods.map((method) => `\`${method}\``)],
             solvers.map(([title]) => [title, ...methods.map((m) => ratios.get(m).get(title) ?? '')]));
}

main(process.argv.slice(2)).catch((error) => {
  console.error(error.message);
  process.exit(1);
});
