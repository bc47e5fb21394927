// Both ends must agree on pings, or the server ends the connection with too_many_pings.

#ifndef GRIDLEVEL_PROTO_KEEPALIVE_H_
#define GRIDLEVEL_PROTO_KEEPALIVE_H_

namespace gridlevel {

inline constexpr int kKeepaliveIntervalMs = 30'000;
inline constexpr int kKeepaliveTimeoutMs = 10'000;
inline constexpr int kMinPingIntervalMs = 5'000;  // The server tolerates pings this frequent.

}  // namespace gridlevel

#endif  // GRIDLEVEL_PROTO_KEEPALIVE_H_
