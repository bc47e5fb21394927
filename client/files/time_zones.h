// Time zones, wherever a file names them.

#ifndef GRIDLEVEL_CLIENT_FILES_TIME_ZONES_H_
#define GRIDLEVEL_CLIENT_FILES_TIME_ZONES_H_

#include <optional>
#include <string_view>

#include "absl/time/time.h"

namespace gridlevel::files {

// The offset from UTC of "CEST" or "pdt". None for one such as CST, which means several.
std::optional<absl::Duration> OffsetOfAbbreviation(std::string_view word);

// For a cell that holds nothing else: "Europe/Oslo", "PDT", "UTC+2" or "-08:00".
std::optional<absl::TimeZone> ParseZone(std::string_view cell,
                                        std::optional<absl::TimeZone> given = {});

// Among other words, as in "MTU (CET/CEST)" or "UTCStart". A name such as "Mountain Time" fits
// several places, and stands for `given` if that is one of them.
std::optional<absl::TimeZone> ZoneNamedIn(std::string_view text,
                                          std::optional<absl::TimeZone> given = {});

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_TIME_ZONES_H_
