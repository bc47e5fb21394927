#include "client/files/outlet_columns.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/files/numbers.h"
#include "client/files/text.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {

std::vector<Field> OutletFields() {
  return {{"circuit", {"circuitname", "circuitid"}}, {"phases", {"phase"}}};
}

absl::StatusOr<Phases> ParseTerminals(std::string_view text) {
  GRIDLEVEL_TRY_ASSIGN(const std::vector<int> phases, ParsePhases(text));
  Phases terminals = phases.empty() ? kAllPhases : 0;
  for (const int phase : phases) terminals |= OnlyPhase(phase);
  return terminals;
}

std::string_view OutletReader::Cell(size_t row, const Column* column) const {
  return column == nullptr ? "" : table_.cell(row, column->index);
}

// Under any other header than "phases", a 3 may as well mean L3.
absl::StatusOr<Phases> OutletReader::Terminals(size_t row) const {
  const std::string_view cell = Cell(row, phases_);
  if (IsBlank(cell)) return kAllPhases;
  const std::optional<int64_t> count = PlainInteger(cell);
  const bool counts =
      count == 1 || absl::StrContains(absl::AsciiStrToLower(phases_->header), "phases");
  if (counts && count >= 1 && count <= kPhaseCount) return static_cast<Phases>((1 << *count) - 1);
  return ParseTerminals(cell);
}

absl::StatusOr<Outlet> OutletReader::Read(size_t row) {
  // A file's circuits do not matter where only its meters have limits.
  const std::string_view name = tree_.size() > 1 ? Cell(row, circuit_) : "";
  const std::string_view meter = IsBlank(Cell(row, meter_)) ? "" : Cell(row, meter_);
  const std::optional<CircuitId> circuit = name.empty() ? tree_.CircuitOf(meter) : tree_.Find(name);
  if (!circuit) return absl::InvalidArgumentError("there is no circuit " + Quoted(name));
  GRIDLEVEL_TRY_ASSIGN(const Phases terminals, Terminals(row));
  Outlet outlet{.circuit = *circuit, .phases = tree_.PhasesAt(*circuit, terminals)};
  if (!numbers_meters_) return outlet;
  outlet.meter = meter.empty() ? last_number_ + 1
                               : numbers_.try_emplace(meter, last_number_ + 1).first->second;
  last_number_ = std::max(last_number_, outlet.meter);
  return outlet;
}

}  // namespace gridlevel::files
