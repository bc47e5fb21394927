// Figures and times as people read them.

export const number = (value, digits = 3) =>
  value.toLocaleString('en', {maximumSignificantDigits: digits}).replace('-', '−');

export const percent = (fraction) =>
  fraction.toLocaleString('en', {style: 'percent', maximumFractionDigits: fraction < 0.1 ? 1 : 0});

export const money = (amount) =>
  amount.toLocaleString('en', {minimumFractionDigits: 2, maximumFractionDigits: 2}).replace('-', '−');

export function power(watts, digits = 3) {
  const prefixes = ['', 'k', 'M', 'G', 'T'];
  const index = Math.max(0, prefixes.findLastIndex((_, i) => Math.abs(watts) >= 1000 ** i));
  return `${number(watts / 1000 ** index, digits)}\u00a0${prefixes[index]}W`;
}

export function duration(seconds) {
  if (seconds % 3600 === 0) return `${seconds / 3600} h`;
  return seconds % 60 === 0 ? `${seconds / 60} min` : `${seconds} s`;
}

export function roughDuration(seconds) {
  if (seconds >= 5400) return `${number(seconds / 3600, 2)}\u00a0h`;
  return seconds >= 90 ? `${Math.round(seconds / 60)}\u00a0min` : `${Math.round(seconds)}\u00a0s`;
}

// A real clock is read in the viewer's time zone. A manual one is nobody's local time, so in UTC.
export class Clock {
  constructor(zone) {
    this.isManual = zone.manualClock;
    this.timeParts = {hour: '2-digit', minute: '2-digit', second: zone.slot % 60 ? '2-digit' : undefined};
  }

  format(seconds, parts) {
    const timeZone = this.isManual ? 'UTC' : undefined;
    return new Date(seconds * 1000).toLocaleString('en-GB', {...parts, timeZone});
  }

  // Seconds ahead of UTC.
  offset(seconds) {
    return this.isManual ? 0 : -60 * new Date(seconds * 1000).getTimezoneOffset();
  }

  tick(seconds) {
    const isMidnight = (seconds + this.offset(seconds)) % 86400 === 0;
    return this.format(
      seconds, isMidnight ? {weekday: 'short', day: 'numeric'} : {hour: '2-digit', minute: '2-digit'});
  }

  full(seconds) {
    return this.format(seconds, {
      weekday: 'short', day: 'numeric', month: 'short', year: 'numeric', timeZoneName: 'short',
      ...this.timeParts,
    });
  }
}
