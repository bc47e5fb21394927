// The columns of a request file that say where each load is connected.

#ifndef GRIDLEVEL_CLIENT_FILES_OUTLET_COLUMNS_H_
#define GRIDLEVEL_CLIENT_FILES_OUTLET_COLUMNS_H_

#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

#include "client/files/header.h"
#include "core/model/circuit_tree.h"

namespace gridlevel::files {

std::vector<Field> OutletFields();

// "L2" or "L1+L3". Nothing is all three.
absl::StatusOr<Phases> ParseTerminals(std::string_view text);

class OutletReader {
 public:
  // With `numbers_meters`, each meter gets a number, and so does each row that names none.
  OutletReader(const Table& table, const Header& header, const CircuitTree& tree,
               bool numbers_meters)
      : table_(table),
        tree_(tree),
        numbers_meters_(numbers_meters),
        circuit_(header.Find("circuit")),
        phases_(header.Find("phases")),
        meter_(header.Find("meter")) {}

  absl::StatusOr<Outlet> Read(size_t row);

 private:
  std::string_view Cell(size_t row, const Column* column) const;
  absl::StatusOr<Phases> Terminals(size_t row) const;

  const Table& table_;
  const CircuitTree& tree_;
  const bool numbers_meters_;
  const Column* circuit_;
  const Column* phases_;
  const Column* meter_;
  std::unordered_map<std::string_view, uint32_t> numbers_;
  uint32_t last_number_ = 0;
};

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_OUTLET_COLUMNS_H_
