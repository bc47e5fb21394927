// OpenADR's times and durations.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OPENADR_ISO_TIME_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OPENADR_ISO_TIME_H_

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace gridlevel::openadr {

struct IsoDuration {
  bool is_zero() const { return months == 0 && rest == absl::ZeroDuration(); }
  // InfiniteFuture() from the year 9999 on. Months are those of UTC's calendar.
  absl::Time After(absl::Time start) const;

  int64_t months = 0;
  absl::Duration rest;
  bool is_negative = false;  // The two above leave that out.
};

// Such as "PT15M" or "P9999Y".
absl::StatusOr<IsoDuration> ParseIsoDuration(const std::string& text);

// RFC 3339, with an offset. The date 0001-01-01, which stands for "now", gives kAlways.
absl::StatusOr<absl::Time> ParseIsoTime(const std::string& text);

}  // namespace gridlevel::openadr

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OPENADR_ISO_TIME_H_
