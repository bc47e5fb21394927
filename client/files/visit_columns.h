// The columns of a request file that say what really happened, who asked, and for what service.

#ifndef GRIDLEVEL_CLIENT_FILES_VISIT_COLUMNS_H_
#define GRIDLEVEL_CLIENT_FILES_VISIT_COLUMNS_H_

#include <string>
#include <variant>
#include <vector>

#include "client/files/dates.h"
#include "core/model/timed_request.h"
#include "core/model/visit.h"

namespace gridlevel::files {

std::vector<Field> VisitFields();

// A note for each column that looks like one of those, and is not read.
std::vector<std::string> UnreadActualColumns(const Header& header);

// What is wrong with a row, and whether a flag would mend it.
struct Fault {
  Rejection rejection;
  bool ambiguous = false;
};

class VisitReader {
 public:
  // With `best_effort`, every row is so.
  VisitReader(const Table& table, const Header& header, TimeReader& times,
              const ReadOptions& options, bool best_effort);

  // Whether any row can differ from an ordinary request that does as it said.
  bool has_visits() const;

  // `job` is the row's request, which begins at `release`.
  std::variant<Visit, Fault> Read(size_t row, const StatedTime& release, const Job& job);

 private:
  std::string_view Cell(size_t row, const Column* column) const;

  absl::StatusOr<Slot> ReadDeparture(size_t row, const StatedTime& release, const Job& job);
  absl::StatusOr<Slots> ReadNeed(size_t row, const Job& job);

  const Table& table_;
  TimeReader& times_;
  const ReadOptions& options_;
  const bool all_best_effort_;
  const Column* departure_;
  const Column* duration_;
  const Column* energy_;
  const Column* best_effort_;
  const Column* meter_;
  NumberReader numbers_;
};

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_VISIT_COLUMNS_H_
