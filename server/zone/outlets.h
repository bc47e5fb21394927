// Finds where each meter's loads are connected. Where every meter has a limit of its own, it also
// gives the meters their numbers.

#ifndef GRIDLEVEL_SERVER_ZONE_OUTLETS_H_
#define GRIDLEVEL_SERVER_ZONE_OUTLETS_H_

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/node_hash_map.h"
#include "core/model/circuit_tree.h"

namespace gridlevel {

class BookingTable;

class Outlets {
 public:
  Outlets() = default;
  Outlets(std::shared_ptr<const CircuitTree> tree, const Fuse& meter_fuse);

  // A new meter's number is its own only after Keep().
  Outlet Of(std::string_view meter_id, Phases terminals) const {
    return tree_ == nullptr ? Outlet() : OnTree(meter_id, terminals);
  }
  void Keep(std::string_view meter_id, Outlet outlet) {
    if (outlet.meter == NextNumber()) Number(meter_id);
  }
  const std::string& MeterWith(uint32_t number) const { return *ids_[number]; }
  // Frees the numbers of meters that have no booking left.
  void KeepOnlyThoseIn(const BookingTable& bookings);

 private:
  Outlet OnTree(std::string_view meter_id, Phases terminals) const;
  uint32_t NextNumber() const { return free_.empty() ? ids_.size() : free_.back(); }
  void Number(std::string_view meter_id);

  std::shared_ptr<const CircuitTree> tree_;  // Null if there is no limit below the zone's.
  bool numbers_meters_ = false;
  absl::node_hash_map<std::string, uint32_t> numbers_;
  std::vector<const std::string*> ids_{nullptr};  // By number.
  std::vector<uint32_t> free_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_OUTLETS_H_
