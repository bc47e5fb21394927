// Ends the open bookings of one charger that no car holds any more, also those whose end was heard
// while the controller was away, or by a bridge that has since been restarted.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_LEFTOVERS_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_LEFTOVERS_H_

#include <deque>
#include <map>
#include <optional>
#include <string>

#include "client/bridges/ocpp/transaction.h"

namespace gridlevel::ocpp {

class Leftovers {
 public:
  // As a run's number, it stands for all that are not noted otherwise.
  static constexpr int kEveryRun = 0;

  bool empty() const { return open_.empty(); }

  void Note(const EndOfRun& end);
  // Whether the charger has said that the transaction is over.
  bool HasStopped(const std::string& name) const;

  bool HasEnded(const RunId& id) const { return FindEnd(id) != nullptr; }

  void Add(const RunId& id);
  void Remove(const std::string& request_id) { open_.erase(request_id); }
  void Clear() { open_.clear(); }

  std::optional<v1::Command> NextCommand(const std::string& meter, absl::Time now) const;
  void OnAnswer(const std::string& request_id, const v1::Answer& answer);

 private:
  struct Open {
    RunId id;
    int refusals = 0;
  };

  const EndOfRun* FindEnd(const RunId& id) const;

  std::deque<EndOfRun> ends_;  // The latest, oldest first.
  std::map<std::string, Open> open_;
};

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_LEFTOVERS_H_
