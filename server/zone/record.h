// A zone's stored record: what the store holds of it, and what must be written next. This is the
// one class that knows which parts there are (docs/storage.md).

#ifndef GRIDLEVEL_SERVER_ZONE_RECORD_H_
#define GRIDLEVEL_SERVER_ZONE_RECORD_H_

#include <cstdint>
#include <map>
#include <memory>
#include <string>

#include "absl/container/btree_set.h"
#include "server/storage/store.h"
#include "server/zone/encoding.h"
#include "server/zone/journal.h"
#include "server/zone/series_set.h"
#include "server/zone/settings.h"

namespace gridlevel {

class ZoneRecord {
 public:
  struct Contents {
    ZoneSettings settings;
    SeriesSet series;
    std::shared_ptr<const CircuitTree> circuits;
    std::map<std::string, std::string> measured;  // By circuit.
  };

  static ZoneWrite Initial(const std::string& name, const ZoneSettings& settings, absl::Time now);

  ZoneRecord(const std::string& name, Store& store)
      : name_(name), store_(store), journal_(name, store) {}

  // Call it once, first. It visits every stored event, in order.
  absl::StatusOr<Contents> Load(absl::FunctionRef<void(const Event&)> visit);

  const std::string& name() const { return name_; }
  const Journal& journal() const { return journal_; }
  // These five are as last loaded or saved.
  const Progress& progress() const { return progress_; }
  const std::string& configured() const { return configured_; }
  const std::string& configured_circuits() const { return configured_circuits_; }
  const std::string& memory() const { return memory_; }
  const std::string& habits() const { return habits_; }
  bool has_new_settings() const;  // Since the last write.

  // The event's sequence must be the next one.
  void Append(const Event& event);
  // The event `sequence` says that its start is a placeholder, but the policy has since kept that
  // start. No meter need hear of it, so no event says so.
  void SaveKeptPlaceholder(uint64_t sequence);

  void SaveSettings(const ZoneSettings& settings);
  void SaveConfigured(std::string configured);
  void SaveConfiguredCircuits(std::string configured);
  void SaveCircuits(const CircuitTree& tree);
  // Saves the part that holds the series `changed`.
  void SaveSeries(const SeriesKey& changed, const SeriesSet& series);
  void SaveMeasured(const std::map<std::string, std::string>& memories);
  void SaveMemory(std::string memory, std::string habits);
  // Deletes the events that are older than `time` and come before `first_needed`.
  void Trim(absl::Time time, uint64_t first_needed);

  // Call it before each TakeWrite(). Unless `time_passed`, a new time alone is not written.
  void SaveProgress(absl::Time now, bool time_passed, Slot first_open, const Balance& balance);
  // What has changed since the last call.
  ZoneWrite TakeWrite();

 private:
  absl::StatusOr<Contents> LoadParts(ZoneParts& parts);
  void Supersede(const Event& event);

  const std::string name_;
  Store& store_;
  Journal journal_;
  Progress progress_;
  std::string configured_;
  std::string configured_circuits_;
  std::string memory_;
  std::string habits_;
  absl::btree_set<uint64_t> kept_placeholders_;  // Only events that are still their booking's last.
  bool kept_more_ = false;
  ZoneWrite write_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_RECORD_H_
