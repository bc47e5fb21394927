#include "core/online/metered/load_history.h"

#include <utility>

#include "core/online/metered/reading_cells.h"

namespace gridlevel::detail {
namespace {

constexpr int64_t kMostBins = 10'000;             // Far above four weeks of the shortest.
constexpr int64_t kMostSaved = int64_t{1} << 56;  // Far above any load or time.

}  // namespace

void AppendSigned(std::string& bytes, int64_t number) {
  AppendNumber(bytes, number < 0 ? -2 * number - 1 : 2 * number);
}

int64_t NextSigned(MemoryReader& reader) {
  const int64_t folded = reader.Next(0, kMostSaved);
  return folded % 2 == 0 ? folded / 2 : -(folded + 1) / 2;
}

const MeasuredBin& LoadHistory::operator[](int64_t bin) const {
  static constexpr MeasuredBin kUnknown;
  return bin >= begin_ && bin < end() ? bins_[bin - begin_] : kUnknown;
}

MeasuredBin& LoadHistory::Edit(int64_t bin) {
  if (bins_.empty()) begin_ = bin;
  for (; begin_ > bin; --begin_) bins_.emplace_front();
  if (bin >= end()) bins_.resize(bin - begin_ + 1);
  return bins_[bin - begin_];
}

void LoadHistory::ForgetBefore(int64_t bin) {
  for (; !bins_.empty() && begin_ < bin; ++begin_) bins_.pop_front();
}

void LoadHistory::Save(std::string& bytes) const {
  AppendSigned(bytes, begin_);
  AppendNumber(bytes, bins_.size());
  for (const MeasuredBin& bin : bins_) {
    AppendNumber(bytes, bin.cells);
    for (const Watts watts : {bin.other, bin.total - bin.other, bin.stated})
      AppendSigned(bytes, watts.value);
    AppendNumber(bytes, bin.expected ? 1 : 0);
    if (bin.expected) AppendSigned(bytes, (*bin.expected - bin.other).value);
  }
}

void LoadHistory::Restore(MemoryReader& reader) {
  LoadHistory read;
  read.begin_ = NextSigned(reader);
  read.bins_.resize(reader.Next(0, kMostBins));
  for (MeasuredBin& bin : read.bins_) {
    bin.cells = static_cast<int>(reader.Next(0, ReadingCells::kPerBin));
    bin.other = Watts(NextSigned(reader));
    bin.total = bin.other + Watts(NextSigned(reader));
    bin.stated = Watts(NextSigned(reader));
    if (reader.Next(0, 1) == 1) bin.expected = bin.other + Watts(NextSigned(reader));
  }
  if (reader.ok()) *this = std::move(read);
}

}  // namespace gridlevel::detail
