// The way back from an outage in one zone. Chargers return one by one, and those that have not may
// be on their fallback current, for which no room is kept. So no car is granted more until all are
// in hand again, or one `hold` has passed since the first came back.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_RECOVERY_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_RECOVERY_H_

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>

#include "client/bridges/common/zone_link.h"
#include "client/bridges/ocpp/history.h"

namespace gridlevel::ocpp {

class Recovery {
 public:
  // It keeps track of at most `most_chargers`. `link` and `history` must outlive it.
  Recovery(const bridge::ZoneLink& link, History& history, absl::Duration hold,
           size_t most_chargers)
      : link_(link), history_(history), hold_(hold), most_chargers_(most_chargers) {}

  bool is_under_way() const { return begun_on_ != link_.generation() || !awaited_.empty(); }

  // For a charger that was connected before the bridge started.
  void Expect(const std::string& charger) { last_online_.emplace(charger, absl::InfinitePast()); }
  void OnConnect(const std::string& charger);
  // Call it regularly for each charger that is.
  void NoteOnline(const std::string& charger);
  void Update(const std::function<bool(const std::string&)>& is_in_hand);

 private:
  void Begin();
  void ForgetThoseAwaySince(absl::Time time);

  const bridge::ZoneLink& link_;
  History& history_;
  const absl::Duration hold_;
  const size_t most_chargers_;
  std::map<std::string, absl::Time> last_online_;
  std::optional<uint64_t> begun_on_;  // The link's generation.
  std::set<std::string> awaited_;
  absl::Time begun_at_;
  absl::Time returned_at_ = absl::InfinitePast();  // When a charger's return last began one.
  bool any_online_ = false;                        // Since the last Update().
};

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_RECOVERY_H_
