// The devices' records on disk, so that a restart loses no booking, even while the controller and
// the broker are away.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_MQTT_RECORDS_H_
#define GRIDLEVEL_CLIENT_BRIDGES_MQTT_RECORDS_H_

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "client/bridges/mqtt/record.pb.h"

namespace SQLite {
class Database;
}

namespace gridlevel::mqtt {

class Records {
 public:
  // `scope` keeps apart the bridges that share a directory.
  static absl::StatusOr<std::unique_ptr<Records>> Open(const std::string& directory,
                                                       std::string scope);
  ~Records();

  absl::StatusOr<std::map<std::string, Record>> Load();
  // Both write only a change, and log a failure. Call them again to try again.
  void Save(const std::string& device, const Record& record);
  bool Erase(const std::string& device);
  bool is_failing() const { return is_failing_; }

 private:
  Records(std::unique_ptr<SQLite::Database> database, std::string scope);

  bool Attempt(const std::function<void()>& write);

  const std::unique_ptr<SQLite::Database> database_;
  const std::string scope_;
  std::map<std::string, std::string> on_disk_;
  bool is_failing_ = false;
};

}  // namespace gridlevel::mqtt

#endif  // GRIDLEVEL_CLIENT_BRIDGES_MQTT_RECORDS_H_
