// Text for people.

#ifndef GRIDLEVEL_CLIENT_CLI_TERMINAL_H_
#define GRIDLEVEL_CLIENT_CLI_TERMINAL_H_

#include <string>
#include <string_view>
#include <vector>

#include "absl/time/time.h"
#include "absl/types/span.h"
#include "core/model/units.h"

namespace gridlevel::cli {

// With control characters spelled out, so that a file's text cannot steer the terminal.
std::string Printable(std::string_view text);

std::string WattsText(Watts watts);

// One line on standard error.
void Warn(std::string_view message);

using Rows = std::vector<std::vector<std::string>>;
void PrintTable(const Rows& rows);

// Shows how far long work has come, if standard error is a terminal, and clears that at the end.
class ProgressBar {
 public:
  explicit ProgressBar(std::string activity);
  ProgressBar(const ProgressBar&) = delete;
  ~ProgressBar();

  void Show(double fraction);

 private:
  const std::string activity_;
  absl::Time next_;
  bool shown_ = false;
};

// Such as "L2 L3 L1".
std::string PhasesText(absl::Span<const int> phases);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_TERMINAL_H_
