// One zone's load, past and planned, above its price.

import {Clock, number, power} from './format.js';

export const total = (point) => point.base + point.firm + point.movable;

// In a metered zone's past, the areas show what was planned, so that the readings stand against it.
const plannedBase = (point) => point.expectedBase ?? point.base;

// Front to back. The areas are stacked by hand, as Chart.js would stack a negative base load apart
// from the load that stands on it.
const SERIES = [
  {key: 'capacity', label: 'Capacity', borderWidth: 1.5, borderDash: [6, 4]},
  {key: 'measured', label: 'Measured', borderWidth: 1.5},
  {key: 'uncontrolled', label: 'No control', borderWidth: 1.75},
  {key: 'movable', label: 'Movable', fill: '+1', height: (point) => plannedBase(point) + point.firm + point.movable},
  {key: 'firm', label: 'Firm', fill: '+1', height: (point) => plannedBase(point) + point.firm},
  {key: 'base', label: 'Base load', fill: 'origin', height: plannedBase},
  {key: 'price', label: 'Price', borderWidth: 1.5, yAxisID: 'price', text: (price) => `${number(price, 4)} per MWh`},
];
const TICK_SECONDS = [1, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 5760].map((m) => m * 60);
const PIXELS_PER_TICK = 64;

const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();

// On round hours of the clock shown.
function timeTicks(axis, clock) {
  const wanted = (axis.max - axis.min) * PIXELS_PER_TICK / axis.chart.width;
  const step = TICK_SECONDS.find((seconds) => seconds >= wanted) ?? TICK_SECONDS.at(-1);
  const ticks = [];
  const first = Math.ceil((axis.min + clock.offset(axis.min)) / step) * step;
  for (let local = first; local - clock.offset(local) <= axis.max; local += step) {
    ticks.push({value: local - clock.offset(local)});
  }
  return ticks;
}

const nowLine = {
  id: 'now',
  afterDatasetsDraw({ctx, chartArea, scales}, _, {time}) {
    const x = Math.round(scales.x.getPixelForValue(time));
    ctx.save();
    ctx.fillStyle = colour('text');
    ctx.fillRect(x - 0.75, chartArea.top - 4, 1.5, chartArea.height + 4);
    ctx.font = `600 12px ${Chart.defaults.font.family}`;
    ctx.textAlign = 'center';
    ctx.textBaseline = 'bottom';
    ctx.fillText('now', x, chartArea.top - 7);
    ctx.restore();
  },
};

function options(zone, points) {
  const clock = new Clock(zone);
  const grid = {color: colour('rule'), drawBorder: false, tickLength: 6};
  const ticks = {color: colour('muted')};
  const peak = Math.max(...points.map((point) => Math.max(total(point), point.uncontrolled)));
  const hasPrice = points.some((point) => 'price' in point);
  return {
    animation: false,
    maintainAspectRatio: false,
    layout: {padding: {top: 22}},
    interaction: {mode: 'index', intersect: false},
    elements: {point: {radius: 0, hoverRadius: 0}, line: {borderWidth: 0, stepped: 'before'}},
    scales: {
      x: {
        type: 'linear', min: points[0].time, max: points.at(-1).time, grid,
        afterBuildTicks: (axis) => { axis.ticks = timeTicks(axis, clock); },
        ticks: {...ticks, maxRotation: 0, autoSkip: false, callback: (time) => clock.tick(time)},
      },
      price: {
        type: 'linear', position: 'left', stack: hasPrice ? 'panels' : undefined, stackWeight: 1,
        display: hasPrice, grid,
        ticks: {color: colour('price'), maxTicksLimit: 3, callback: (price) => number(price)},
      },
      gap: {
        type: 'linear', axis: 'y', position: 'left', stack: hasPrice ? 'panels' : undefined, stackWeight: 0.45,
        display: hasPrice, grid: {display: false, drawBorder: false}, ticks: {display: false},
      },
      y: {
        type: 'linear', position: 'left', stack: 'panels', stackWeight: 5.5, grid,
        beginAtZero: true, suggestedMax: 10,
        // A capacity far above the load would flatten everything else.
        afterDataLimits: (axis) => { if (peak > 0) axis.max = Math.min(axis.max, 4 * peak); },
        ticks: {...ticks, maxTicksLimit: 9, callback: (watts) => power(watts, 4)},
      },
    },
    plugins: {
      legend: {display: false},
      now: {time: zone.now},
      tooltip: {
        filter: (item) => item.raw.y !== null,
        callbacks: {
          title: (items) => clock.full(items[0].raw.x),
          label: ({datasetIndex, dataIndex}) => {
            const {key, label, text = power} = SERIES[datasetIndex];
            const point = points[dataIndex];
            return ` ${label}: ${text(key === 'base' ? plannedBase(point) : point[key])}`;
          },
        },
      },
    },
  };
}

export function drawLoad(canvas, zone) {
  // A step ends at the next point, so the last needs one more.
  const last = zone.points.at(-1);
  const points = [...zone.points, {...last, time: last.time + zone.step}];
  const datasets = SERIES.map(({key, height = (point) => point[key] ?? null, text, ...style}) => ({
    yAxisID: 'y',
    ...style,
    borderColor: colour(key),
    backgroundColor: colour(key),
    data: points.map((point) => ({x: point.time, y: height(point)})),
  }));
  Chart.defaults.font.family = getComputedStyle(canvas).fontFamily;
  const chart = Chart.getChart(canvas);
  if (!chart) {
    new Chart(canvas, {type: 'line', data: {datasets}, options: options(zone, points), plugins: [nowLine]});
    return;
  }
  chart.data.datasets.forEach((dataset, i) => Object.assign(dataset, datasets[i]));
  chart.options = options(zone, points);
  chart.update();
}
