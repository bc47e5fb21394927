// What a user can say about a file, to settle what the file itself leaves open.

#ifndef GRIDLEVEL_CLIENT_FILES_READ_OPTIONS_H_
#define GRIDLEVEL_CLIENT_FILES_READ_OPTIONS_H_

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "core/model/timebase.h"

namespace gridlevel::files {

enum class DateOrder { kDayFirst, kMonthFirst };
enum class TimeMarks { kStart, kEnd };
enum class EnergyAs { kInterval, kCounter };

inline constexpr double kUsualVolts = 230;

// A flag that several files get may suit just one of them. It is wrong only if it suits none. Flags
// are named without their values: "--decimal", "--unit power", "--where Area".
struct SharedFlags {
  absl::Status CheckEachSuitsSomeFile() const;

  std::set<std::string> suited;
  std::map<std::string, std::string> objections;
};

struct ReadOptions {
  void Suits(const std::string& flag) const;
  // An error, unless the flag may be meant for another file.
  absl::Status Objects(const std::string& flag, const std::string& why) const;
  bool IsShared(const std::string& flag) const {
    return shared != nullptr && !own_flags.contains(flag);
  }

  // A flag as it is typed for this file alone, such as `--unit prices.time=ms`.
  std::string Advice(const std::string& flag, const std::string& field,
                     const std::string& value) const;
  // The same for several values, with "or" between them.
  std::string Choices(const std::string& flag, const std::string& field,
                      const std::vector<std::string>& values) const;

  Timebase timebase = Timebase();
  std::optional<absl::TimeZone> timezone;
  std::map<std::string, std::string> columns;  // From a field to its header or number.
  std::map<std::string, std::string> units;  // From a field, or "time", to its bare numbers' unit.
  std::map<std::string, std::vector<std::string>> where;  // From a header to the values to keep.
  std::multimap<std::string, std::string>
      registers;                       // From "import" or "export" to each of its columns.
  std::optional<absl::CivilDay> date;  // Of times that state none.
  std::optional<DateOrder> date_order;
  std::optional<char> decimal_mark;
  std::optional<TimeMarks> time_marks;
  std::optional<EnergyAs> energy_as;
  double volts = kUsualVolts;
  std::string encoding;

  // These three are set where a command reads several files.
  std::string file;  // Such as "prices".
  SharedFlags* shared = nullptr;
  std::set<std::string> own_flags;  // Those that only this file gets.
};

// Whether files of several kinds have this field.
bool IsCommonField(const std::string& field);

// A value that could be read in more than one way. The message names the flag that settles it.
inline absl::Status Ambiguous(const std::string& message) {
  return absl::FailedPreconditionError(message);
}
inline bool IsAmbiguous(const absl::Status& status) { return absl::IsFailedPrecondition(status); }

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_READ_OPTIONS_H_
