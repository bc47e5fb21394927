#include "proto/readings.h"

#include "proto/convert.h"

namespace gridlevel {

std::vector<Reading> ReadingsOf(const v1::ReadingReport& report, absl::Time now) {
  std::vector<Reading> readings;
  for (const v1::Reading& in : report.readings()) {
    Reading& reading = readings.emplace_back();
    reading.time = in.has_time() ? FromProto(in.time()) : now;
    if (in.has_power_watts()) reading.watts = in.power_watts();
    reading.period = FromProto(in.period());
    if (in.has_import_watt_hours()) reading.import_watt_hours = in.import_watt_hours();
    reading.export_watt_hours = in.export_watt_hours();
  }
  return readings;
}

void AddReadings(std::span<const Reading> readings, v1::ReadingReport* out) {
  for (const Reading& reading : readings) {
    v1::Reading* added = out->add_readings();
    ToProto(reading.time, added->mutable_time());
    if (reading.watts) added->set_power_watts(*reading.watts);
    if (reading.period != absl::ZeroDuration()) ToProto(reading.period, added->mutable_period());
    if (reading.import_watt_hours) added->set_import_watt_hours(*reading.import_watt_hours);
    added->set_export_watt_hours(reading.export_watt_hours);
  }
}

}  // namespace gridlevel
