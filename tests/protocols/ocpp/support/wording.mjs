// A charger's calls in each version of OCPP. Each function gives [action, payload].

const PHASES = ['L1', 'L2', 'L3'];

// In the way of `quirks.meter`: power and energy by default.
function samples(charger, car) {
  const {meter} = charger.quirks;
  const energy = {value: Math.round(charger.register(car.connector)), measurand: 'Energy.Active.Import.Register', unit: 'Wh'};
  if (meter === 'register') return [{value: energy.value}];
  const currents = PHASES.map((phase, i) =>
    ({value: i < charger.livePhases(car) ? charger.amperes(car) : 0, measurand: 'Current.Import', phase, unit: 'A'}));
  if (meter === 'currents') return [{...energy, value: energy.value / 1000, unit: 'kWh'}, ...currents];
  return [energy, {value: charger.watts(car) / 1000, measurand: 'Power.Active.Import', unit: 'kW'}];
}

const v16 = {
  boot: () => ['BootNotification', {chargePointVendor: 'Synthetic', chargePointModel: 'Test'}],
  presence: (charger, connectorId, car) => ['StatusNotification', {
    connectorId, errorCode: 'NoError', status: car ? (car.started ? car.state : 'Preparing') : 'Available',
  }],
  state: (charger, car) => v16.presence(charger, car.connector, car),
  start: (charger, car) => ['StartTransaction', {
    connectorId: car.connector, idTag: car.tag, meterStart: Math.round(charger.register(car.connector)), timestamp: charger.stamp(),
  }],
  sample: (charger, car) => ['MeterValues', {
    connectorId: car.connector,
    transactionId: car.transaction,
    meterValue: [{timestamp: charger.stamp(), sampledValue: samples(charger, car).map((each) => ({...each, value: String(each.value)}))}],
  }],
  stop: (charger, car) => ['StopTransaction', {
    transactionId: car.transaction, meterStop: Math.round(charger.register(car.connector)), timestamp: charger.stamp(),
  }],
};

function event(charger, car, eventType, triggerReason, more = {}) {
  const sampledValue = samples(charger, car).map(({unit, ...rest}) => (unit ? {...rest, unitOfMeasure: {unit}} : rest));
  return ['TransactionEvent', {
    eventType,
    triggerReason,
    timestamp: charger.stamp(),
    seqNo: car.events++,
    offline: !charger.online,
    transactionInfo: {transactionId: car.transaction, chargingState: eventType === 'Ended' ? 'Idle' : car.state},
    ...(charger.quirks.meter === 'none' ? {} : {meterValue: [{timestamp: charger.stamp(), sampledValue}]}),
    ...more,
  }];
}

const v201 = {
  boot: () => ['BootNotification', {reason: 'PowerUp', chargingStation: {vendorName: 'Synthetic', model: 'Test'}}],
  presence: (charger, evseId, car) => ['StatusNotification', {
    evseId, connectorId: 1, timestamp: charger.stamp(), connectorStatus: car ? 'Occupied' : 'Available',
  }],
  state: (charger, car) => event(charger, car, 'Updated', 'ChargingStateChanged'),
  start: (charger, car) => event(charger, car, 'Started', 'CablePluggedIn',
      {evse: {id: car.connector, connectorId: 1}, idToken: {idToken: car.tag, type: 'ISO14443'}}),
  sample: (charger, car) => event(charger, car, 'Updated', 'MeterValuePeriodic'),
  stop: (charger, car) => event(charger, car, 'Ended', 'EVCommunicationLost'),
  needs: (charger, car) => ['NotifyEVChargingNeeds', {
    evseId: car.connector,
    chargingNeeds: {
      requestedEnergyTransfer: charger.livePhases(car) === 1 ? 'AC_single_phase' : 'AC_three_phase',
      departureTime: car.says.departure && new Date(car.says.departure * 1000).toISOString(),
      acChargingParameters: {energyAmount: Math.round(car.says.wattHours), evMinCurrent: 6, evMaxCurrent: 63, evMaxVoltage: 400},
    },
  }],
};

export const WORDING = {'ocpp1.6': v16, 'ocpp2.0.1': v201};
export const VERSIONS = Object.keys(WORDING);
