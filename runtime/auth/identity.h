// Who is calling, and what they may do.

#ifndef GRIDLEVEL_RUNTIME_AUTH_IDENTITY_H_
#define GRIDLEVEL_RUNTIME_AUTH_IDENTITY_H_

#include <optional>
#include <string>
#include <string_view>

namespace gridlevel {

enum class Role {
  kMeter,         // Its own requests in its own zone.
  kConcentrator,  // The requests of the meters in its zone whose ids begin with its name.
  kOperator,      // Everything over gRPC.
  kViewer,        // The status page and the metrics, and nothing over gRPC.
};

struct Identity {
  friend bool operator==(const Identity&, const Identity&) = default;

  // gridlevel://meter/ZONE/ID, gridlevel://concentrator/ZONE/ID_PREFIX, gridlevel://operator/NAME
  // or gridlevel://viewer/NAME, with %XX for awkward characters.
  static std::optional<Identity> FromUri(std::string_view uri);

  bool MayUseZone(std::string_view zone_name) const;
  bool MaySpeakFor(std::string_view zone_name, std::string_view meter_id) const;

  Role role = Role::kViewer;
  std::string zone;
  std::string name;
  std::string uri;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_RUNTIME_AUTH_IDENTITY_H_
