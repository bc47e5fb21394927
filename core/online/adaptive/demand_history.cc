#include "core/online/adaptive/demand_history.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <tuple>
#include <utility>

#include "core/model/job.h"

namespace gridlevel {

namespace {

// An energy is saved as the upper half of its float, which keeps it to 0.4%.
constexpr int kDroppedBits = 16;

int64_t PackEnergy(float energy) {
  return (std::bit_cast<uint32_t>(energy) + (1U << (kDroppedBits - 1))) >> kDroppedBits;
}

float UnpackEnergy(int64_t packed) {
  return std::bit_cast<float>(static_cast<uint32_t>(packed) << kDroppedBits);
}

// What is left of a demand, if less than this share of what was taken back, is rounding.
constexpr float kEnergyRounding = 1e-5F;

float Distance(const Demand& a, const Demand& b) {
  const auto squared = [](float x) { return x * x; };
  // A bin more or less matters most to a short window.
  const float distance =
      squared(a.lead - b.lead) + squared(a.window - b.window) + squared(a.duration - b.duration);
  return distance / (a.window + b.window);
}

float MergeLoss(const Demand& a, const Demand& b) {
  return Distance(a, b) * (a.energy / (a.energy + b.energy)) * b.energy;
}

void MergeClosest(std::vector<Demand>& demands) {
  std::pair<size_t, size_t> closest = {0, 1};
  float least = std::numeric_limits<float>::infinity();
  for (size_t j = 1; j < demands.size(); ++j) {
    for (size_t i = 0; i < j; ++i) {
      if (const float loss = MergeLoss(demands[i], demands[j]); loss < least) {
        least = loss;
        closest = {i, j};
      }
    }
  }
  Demand& kept = demands[closest.first];
  const Demand other = demands[closest.second];
  kept.energy += other.energy;
  for (const auto length : {&Demand::lead, &Demand::window, &Demand::duration}) {
    kept.*length += (other.*length - kept.*length) * (other.energy / kept.energy);
  }
  demands.erase(demands.begin() + closest.second);
}

Demand Clamped(Demand demand) {
  const float longest = DemandHistory::kMaxLength;
  demand.lead = std::min(demand.lead, longest);
  demand.window = std::clamp(demand.window, 1.0F, longest);
  if (demand.duration > longest) demand.energy *= longest / demand.duration;
  demand.duration = std::clamp(demand.duration, 1.0F, longest);
  return demand;
}

}  // namespace

void DemandHistory::AdvanceTo(int64_t bin) {
  if (bin - last_request_ >= span_) bins_.clear();
  for (; !empty() && end_ <= bin; ++end_) {
    bins_.emplace_back();
    if (std::ssize(bins_) > span_) bins_.pop_front();
  }
}

void DemandHistory::Add(int64_t bin, Demand demand) {
  AdvanceTo(bin);
  if (empty()) {
    bins_.emplace_back();
    end_ = bin + 1;
    requests_ = 0;
  }
  ++requests_;
  last_request_ = end_ - 1;
  bins_.back().push_back(Clamped(demand));
  if (bins_.back().size() > kDemandsPerBin) MergeClosest(bins_.back());
}

void DemandHistory::Remove(int64_t bin, Demand demand) {
  if (bin < begin() || bin >= end_) return;
  demand = Clamped(demand);
  const float rounding = kEnergyRounding * demand.energy;
  std::vector<Demand>& demands = bins_[bin - begin()];
  const auto holder = std::ranges::min_element(demands, {}, [&](const Demand& other) {
    const bool too_small = other.energy < demand.energy - rounding;
    return std::tuple(too_small, Distance(other, demand), other.energy);
  });
  if (holder == demands.end()) return;
  holder->energy -= demand.energy;
  if (holder->energy <= rounding) demands.erase(holder);
  if (--requests_ == 0) bins_.clear();
}

std::string DemandHistory::Save() const {
  std::string bytes;
  if (empty()) return bytes;
  for (const int64_t number : {span_, requests_, end_, std::ssize(bins_)})
    AppendNumber(bytes, number);
  for (const std::vector<Demand>& demands : bins_) {
    AppendNumber(bytes, demands.size());
    for (const auto& [lead, window, duration, energy] : demands) {
      for (const float length : {lead, window, duration}) AppendNumber(bytes, std::lround(length));
      AppendNumber(bytes, PackEnergy(energy));
    }
  }
  return bytes;
}

void DemandHistory::Restore(MemoryReader& reader, int64_t now) {
  DemandHistory read(reader.Next(span_, span_));
  read.requests_ = reader.Next(1, INT64_MAX / 2);
  read.end_ = reader.Next(-kMaxSlot.value, now + 1);
  read.bins_.resize(reader.Next(1, span_));
  read.last_request_ = read.end_ - span_;
  for (int64_t bin = read.begin(); bin < read.end_; ++bin) {
    std::vector<Demand>& demands = read.bins_[bin - read.begin()];
    demands.resize(reader.Next(0, kDemandsPerBin));
    for (auto& [lead, window, duration, energy] : demands) {
      lead = static_cast<float>(reader.Next(0, kMaxLength));
      window = static_cast<float>(reader.Next(1, kMaxLength));
      duration = static_cast<float>(reader.Next(1, kMaxLength));
      energy = UnpackEnergy(reader.Next(PackEnergy(1e-6F), PackEnergy(1e30F)));
      read.last_request_ = bin;
    }
  }
  if (reader.ok()) *this = std::move(read);
}

}  // namespace gridlevel
