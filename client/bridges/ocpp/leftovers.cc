#include "client/bridges/ocpp/leftovers.h"

#include <algorithm>

#include "client/meter/wire.h"

namespace gridlevel::ocpp {
namespace {

// For an end that has been forgotten, the present time is reported.
constexpr size_t kEndsKept = 64;

}  // namespace

void Leftovers::Note(const EndOfRun& end) {
  if (ends_.size() == kEndsKept) ends_.pop_front();
  ends_.push_back(end);
}

bool Leftovers::HasStopped(const std::string& name) const {
  return std::ranges::any_of(
      ends_, [&](const EndOfRun& end) { return end.id.name == name && end.id.run == kEveryRun; });
}

void Leftovers::Add(const RunId& id) { open_.try_emplace(id.ToString(), Open{id}); }

const EndOfRun* Leftovers::FindEnd(const RunId& id) const {
  const auto found = std::ranges::find_if(ends_, [&](const EndOfRun& end) {
    return end.id == id || (end.id.name == id.name && end.id.run == kEveryRun);
  });
  return found == ends_.end() ? nullptr : &*found;
}

// The zone refuses an end before the booking's start or release. Then the car has left now, and if
// even that is too early, it never came.
std::optional<v1::Command> Leftovers::NextCommand(const std::string& meter, absl::Time now) const {
  if (open_.empty()) return std::nullopt;
  const auto& [request_id, open] = *open_.begin();
  const meter::RequestKey key(meter, request_id);
  if (open.refusals > 1) return meter::CancelCommand(key);
  const EndOfRun* end = open.refusals == 0 ? FindEnd(open.id) : nullptr;
  if (end == nullptr) return meter::ReportEndCommand(key, now, Ending::kLeft);
  return meter::ReportEndCommand(key, std::min(end->time, now), end->ending);
}

void Leftovers::OnAnswer(const std::string& request_id, const v1::Answer& answer) {
  const auto open = open_.find(request_id);
  const v1::Reason reason = answer.rejected().rejection().reason();
  if (open == open_.end() || reason == v1::REASON_RATE_LIMITED) return;
  if (reason == v1::REASON_END_BEFORE_START) {
    ++open->second.refusals;
  } else {
    open_.erase(open);
  }
}

}  // namespace gridlevel::ocpp
