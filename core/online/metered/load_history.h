// What a metered place has measured in each bin of the last four weeks.

#ifndef GRIDLEVEL_CORE_ONLINE_METERED_LOAD_HISTORY_H_
#define GRIDLEVEL_CORE_ONLINE_METERED_LOAD_HISTORY_H_

#include <cstdint>
#include <deque>
#include <optional>
#include <string>

#include "core/model/units.h"
#include "core/online/memory.h"

namespace gridlevel::detail {

struct MeasuredBin {
  bool known() const { return cells > 0; }

  int cells = 0;  // How many of them had a power. The next three are means over those.
  Watts total;
  Watts other;                    // Without what was believed to run.
  Watts stated;                   // The base load that the operator had stated.
  std::optional<Watts> expected;  // The forecast of `other`, as the bin began.
};

class LoadHistory {
 public:
  int64_t begin() const { return begin_; }
  int64_t end() const { return begin_ + std::ssize(bins_); }
  // Unknown outside the history.
  const MeasuredBin& operator[](int64_t bin) const;

  // The bin must not be far from the others.
  MeasuredBin& Edit(int64_t bin);
  void ForgetBefore(int64_t bin);

  // About 12 bytes for each bin.
  void Save(std::string& bytes) const;
  // Changes nothing unless all of it can be read.
  void Restore(MemoryReader& reader);

 private:
  int64_t begin_ = 0;
  std::deque<MeasuredBin> bins_;
};

// Signed numbers in the encoding of memory.h, which keeps small ones short.
void AppendSigned(std::string& bytes, int64_t number);
int64_t NextSigned(MemoryReader& reader);

}  // namespace gridlevel::detail

#endif  // GRIDLEVEL_CORE_ONLINE_METERED_LOAD_HISTORY_H_
