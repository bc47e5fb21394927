// The charging profiles in a charger, and the limit that they give, by OCPP's rules. It shares
// nothing with the bridge.
import assert from 'node:assert/strict';

export const VOLTS = 230;

// Both versions' SetChargingProfile in one form. It checks what the schemas cannot.
export function readProfile(call) {
  const fields = call.csChargingProfiles ?? call.chargingProfile;
  const schedule = [fields.chargingSchedule].flat()[0];
  const profile = {
    id: fields.chargingProfileId ?? fields.id,
    connector: call.connectorId ?? call.evseId,
    purpose: {TxProfile: 'transaction', TxDefaultProfile: 'default'}[fields.chargingProfilePurpose] ?? 'station',
    level: fields.stackLevel,
    relative: fields.chargingProfileKind === 'Relative',
    transaction: fields.transactionId,
    start: Date.parse(schedule.startSchedule) / 1000,
    unit: schedule.chargingRateUnit,
    periods: schedule.chargingSchedulePeriod,
  };
  assert.equal(profile.periods[0].startPeriod, 0);
  profile.periods.forEach((period, i) => {
    assert.ok(period.limit >= 0);
    assert.ok(i === 0 || period.startPeriod > profile.periods[i - 1].startPeriod, 'periods are in order');
  });
  assert.ok(profile.periods.at(-1).limit > 0 && schedule.duration === undefined, 'no profile leaves a car held');
  assert.equal(Number.isNaN(profile.start), profile.relative);
  assert.ok(profile.purpose !== 'station' || profile.connector === 0);
  assert.ok(profile.purpose !== 'transaction' || profile.connector > 0);
  assert.ok(profile.purpose === 'transaction' || profile.transaction === undefined);
  return profile;
}

// For each phase. Undefined before the profile begins.
function amperesOf(profile, clock, transactionStart) {
  const second = clock - (profile.relative ? transactionStart : profile.start);
  const period = profile.periods.findLast((each) => each.startPeriod <= second);
  if (period === undefined) return undefined;
  return profile.unit === 'W' ? period.limit / VOLTS / (period.numberPhases ?? 3) : period.limit;
}

export class Profiles {
  installed = [];

  install(profile) {
    const isReplaced = (old) => old.id === profile.id ||
        (old.purpose === profile.purpose && old.level === profile.level && old.connector === profile.connector);
    this.installed = [...this.installed.filter((old) => !isReplaced(old)), profile];
  }

  endTransaction(connector) {
    this.installed = this.installed.filter((old) => old.purpose !== 'transaction' || old.connector !== connector);
  }

  amperes(connector, clock, transactionStart, applies = () => true) {
    const of = (purpose, on) => this.installed
        .filter((profile) => profile.purpose === purpose && profile.connector === on && applies(profile))
        .sort((a, b) => b.level - a.level)
        .map((profile) => amperesOf(profile, clock, transactionStart))
        .find((amperes) => amperes !== undefined);
    const own = of('transaction', connector) ?? of('default', connector) ?? of('default', 0) ?? Infinity;
    return Math.min(own, of('station', 0) ?? Infinity);
  }
}
