#include "client/cli/series_names.h"

namespace gridlevel::cli {

std::string SeriesName(SeriesKind kind) {
  switch (kind) {
    case SeriesKind::kBaseLoad:
      return "base-load";
    case SeriesKind::kPrice:
      return "prices";
    case SeriesKind::kCapacity:
      return "capacity";
  }
  return "";
}

std::vector<std::string> SeriesNames() {
  std::vector<std::string> names;
  for (const SeriesKind kind : kSeriesKinds) names.push_back(SeriesName(kind));
  return names;
}

std::optional<SeriesKind> SeriesNamed(const std::string& name) {
  for (const SeriesKind kind : kSeriesKinds) {
    if (SeriesName(kind) == name) return kind;
  }
  return std::nullopt;
}

}  // namespace gridlevel::cli
