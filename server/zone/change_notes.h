// What an operator is told of a change that may do more than was meant.

#ifndef GRIDLEVEL_SERVER_ZONE_CHANGE_NOTES_H_
#define GRIDLEVEL_SERVER_ZONE_CHANGE_NOTES_H_

#include <string>
#include <vector>

#include "core/model/circuit_tree.h"
#include "server/zone/series_set.h"

namespace gridlevel {

using Notes = std::vector<std::string>;

// After the series `key` has changed from `old` to `series`, and with it the grid.
Notes NotesOnSeries(const SeriesKey& key, const Series& old, const Series& series,
                    const Grid& old_grid, const Grid& grid, const Timebase& timebase,
                    absl::Time now);
Notes NotesOnCircuits(const CircuitTree& old, const CircuitTree& tree);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_CHANGE_NOTES_H_
