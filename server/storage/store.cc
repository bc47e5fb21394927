#include "server/storage/store.h"

#include <zlib.h>

#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"

namespace gridlevel {

absl::Status CheckFormatVersion(int64_t stored_version) {
  if (stored_version >= 1 && stored_version <= kFormatVersion) return absl::OkStatus();
  return absl::FailedPreconditionError(absl::StrCat("it has format version ", stored_version,
                                                    ", and this release reads only versions 1 to ",
                                                    kFormatVersion, "; use a newer release"));
}

absl::Status ZoneExists(const std::string& zone) {
  return absl::AlreadyExistsError("zone \"" + zone + "\" exists already");
}

int64_t Checksum(const std::string& data) {
  return static_cast<int64_t>(crc32_z(0, reinterpret_cast<const Bytef*>(data.data()), data.size()));
}

absl::Status VerifyChecksum(const std::string& zone, const std::string& data, int64_t checksum) {
  if (Checksum(data) == checksum) return absl::OkStatus();
  return absl::DataLossError("the database is damaged: a record of zone \"" + zone +
                             "\" fails its checksum");
}

absl::Status CheckFollows(const std::string& zone, uint64_t last_sequence,
                          const JournalEntry& entry) {
  if (entry.first_sequence <= last_sequence + 1) return absl::OkStatus();
  return absl::DataLossError(absl::StrCat("the database is damaged: zone \"", zone,
                                          "\" lacks events ", last_sequence + 1, " to ",
                                          entry.first_sequence - 1));
}

absl::StatusOr<ZoneWrite> ReadWholeZone(Store& store, const std::string& zone) {
  ZoneWrite contents{.zone = zone};
  GRIDLEVEL_TRY(store.ReadZone(
      zone,
      [&](ZoneParts parts) {
        contents.parts = std::move(parts);
        return absl::OkStatus();
      },
      [&](JournalEntry entry) {
        contents.entries.push_back(std::move(entry));
        return absl::OkStatus();
      }));
  return contents;
}

absl::StatusOr<size_t> CopyZones(Store& from, Store& to) {
  GRIDLEVEL_TRY_ASSIGN(const std::vector<std::string> zones, from.ListZones());
  for (const std::string& zone : zones) {
    GRIDLEVEL_TRY_ASSIGN(const ZoneWrite original, ReadWholeZone(from, zone));
    if (original.empty()) continue;  // Deleted since it was listed.
    const absl::Status created = to.CreateZone(original);
    if (!absl::IsAlreadyExists(created)) GRIDLEVEL_TRY(created);
    GRIDLEVEL_TRY_ASSIGN(const ZoneWrite copy, ReadWholeZone(to, zone));
    if (copy.parts != original.parts || copy.entries != original.entries) {
      return absl::AlreadyExistsError("the target holds a different zone named \"" + zone + "\"");
    }
  }
  return zones.size();
}

}  // namespace gridlevel
