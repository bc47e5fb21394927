#include "tests/fault/replicas.h"

#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

namespace gridlevel::testing {

Replicas::Replicas(int count, Arguments flags, Endpoint credentials)
    : flags_(std::move(flags)), credentials_(std::move(credentials)) {
  flags_.insert(flags_.end(), {"--database", postgres_.url()});
  for (int i = 0; i < count; ++i) Add();
}

void Replicas::Add() { servers_.push_back(std::make_unique<Server>(flags_, credentials_)); }

std::vector<std::string> Replicas::Addresses() const {
  std::vector<std::string> addresses;
  addresses.reserve(servers_.size());
  for (const auto& server : servers_) addresses.push_back(server->address());
  return addresses;
}

std::vector<std::string> Replicas::CreateZones(int count) const {
  std::vector<std::string> names = {"default"};
  const OperatorClient controller = servers_[0]->controller();
  for (int i = 0; i < count; ++i) {
    v1::CreateZoneRequest request;
    request.set_zone(names.emplace_back(absl::StrCat("zone-", i)));
    OrThrow(controller.Call(request));
  }
  return names;
}

std::vector<std::string> Replicas::ServedBy(size_t index) const {
  constexpr absl::string_view kPrefix = "gridlevel_load_watts{zone=\"";
  const std::string page = OrThrow(servers_[index]->HttpGet("/metrics"));
  std::vector<std::string> zones;
  for (absl::string_view line : absl::StrSplit(page, '\n')) {
    if (absl::ConsumePrefix(&line, kPrefix)) zones.emplace_back(line.substr(0, line.find('"')));
  }
  return zones;
}

bool Replicas::Balance(size_t zones) const {
  return Eventually([&] {
    std::multiset<std::string> served;
    for (size_t i = 0; i < servers_.size(); ++i) {
      const std::vector<std::string> own = ServedBy(i);
      if (own.size() < zones / servers_.size() ||
          own.size() > (zones + servers_.size() - 1) / servers_.size())
        return false;
      served.insert(own.begin(), own.end());
    }
    if (served.size() != zones || std::set(served.begin(), served.end()).size() != zones)
      return false;
    return std::ranges::all_of(servers_, [&](const auto& server) {
      const OperatorClient controller = server->controller();
      return std::ranges::all_of(
          served, [&](const std::string& zone) { return controller.GetZone(zone).ok(); });
    });
  });
}

}  // namespace gridlevel::testing
