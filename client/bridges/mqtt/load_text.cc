#include "client/bridges/mqtt/load_text.h"

#include "client/files/outlet_columns.h"
#include "client/files/profile_file.h"
#include "core/text/quantities.h"
#include "proto/convert.h"
#include "runtime/settings/values.h"

namespace gridlevel::mqtt {

void LoadText::FillFrom(const LoadText& usual) {
  if (phases.empty()) phases = usual.phases;
  if (!profile.empty()) return;
  if (power.empty() && duration.empty() && energy.empty()) profile = usual.profile;
  if (power.empty()) power = usual.power;
  if (!duration.empty() || !energy.empty()) return;
  duration = usual.duration;
  energy = usual.energy;
}

absl::StatusOr<v1::PowerRequest> LoadText::ToRequest() const {
  const int ways = int{!duration.empty()} + int{!energy.empty()} + int{!profile.empty()};
  if (ways != 1 || power.empty() == profile.empty())
    return absl::InvalidArgumentError("give power with duration or energy, or give profile alone");
  v1::PowerRequest request;
  if (!profile.empty()) {
    GRIDLEVEL_TRY_ASSIGN(const TimedStages stages,
                         ForKey("profile", files::ParseStages(profile, {})));
    for (const auto& [length, watts] : stages) {
      v1::Stage& stage = *request.add_stages();
      ToProto(length, stage.mutable_duration());
      stage.set_power_watts(watts.value);
    }
  } else {
    GRIDLEVEL_TRY_ASSIGN(const double watts, ForKey("power", ParsePower(power)));
    request.set_power_watts(files::NearestInteger(watts));
  }
  if (!energy.empty()) {
    GRIDLEVEL_TRY_ASSIGN(const double watt_hours, ForKey("energy", ParseEnergy(energy)));
    request.set_energy_watt_hours(files::NearestInteger(watt_hours));
  }
  if (!duration.empty()) {
    GRIDLEVEL_TRY_ASSIGN(const absl::Duration length,
                         ForKey("duration", settings::Length(duration)));
    ToProto(length, request.mutable_duration());
  }
  GRIDLEVEL_TRY_ASSIGN(const Phases terminals, ForKey("phases", files::ParseTerminals(phases)));
  AddPhases(terminals, request.mutable_phases());
  return request;
}

std::vector<settings::Option<LoadText>> LoadOptions() {
  using settings::Into;
  using settings::Text;
  return {{.name = "power", .set = Into(Text, &LoadText::power)},
          {.name = "duration", .set = Into(Text, &LoadText::duration)},
          {.name = "energy", .set = Into(Text, &LoadText::energy)},
          {.name = "profile", .set = Into(Text, &LoadText::profile)},
          {.name = "phases", .set = Into(Text, &LoadText::phases)}};
}

}  // namespace gridlevel::mqtt
