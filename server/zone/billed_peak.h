// The highest load of the slots that have ended in the present billing period.
//
// A period outlasts the bookings that a zone retains, so the peak up to a day ago is stored. The
// last day is read from the ledger, where late reports and readings still correct it.

#ifndef GRIDLEVEL_SERVER_ZONE_BILLED_PEAK_H_
#define GRIDLEVEL_SERVER_ZONE_BILLED_PEAK_H_

#include <optional>

#include "core/model/timebase.h"
#include "server/zone/ledger.h"

namespace gridlevel {

struct SettledPeak {
  friend bool operator==(const SettledPeak&, const SettledPeak&) = default;

  SlotRange slots;  // From the beginning of a billing period.
  Watts watts;
};

class BilledPeak {
 public:
  // What it is read from. The ledger's cursor is the current slot.
  struct Source {
    const Ledger& ledger;
    const Grid& grid;
    Timebase timebase;
    Slot first_counted;
  };

  // Brings what is stored up to `end`.
  static void Settle(const Source& source, Slot end, std::optional<SettledPeak>& settled);

  // The grid must have a billing period.
  Watts Read(const Source& source, const std::optional<SettledPeak>& settled);
  // Slots that have ended were corrected.
  void ReadAgain() { known_.reset(); }

 private:
  std::optional<SettledPeak> known_;  // Up to the slot of the last reading.
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_BILLED_PEAK_H_
