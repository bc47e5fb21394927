// Reads a payload leniently: a number may be a string and the other way round, and whatever cannot
// be read counts as absent.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_MESSAGES_FIELDS_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_MESSAGES_FIELDS_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/time/time.h"
#include "client/bridges/ocpp/messages/frame.h"

namespace gridlevel::ocpp {

// A view of a value that may be absent.
class Field {
 public:
  explicit Field(const Json& json) : json_(&json) {}

  Field operator[](const char* name) const;
  bool is_absent() const { return json_ == nullptr || json_->is_null(); }

  std::string Text() const;  // Empty if absent.
  std::optional<double> Number() const;
  std::optional<absl::Time> Time() const;  // In UTC, if it names no zone.
  std::vector<Field> Items() const;

  // For a field that a call cannot do without. `first_error` keeps an earlier one.
  std::string NeededText(std::optional<Error>& first_error) const;
  int NeededInteger(int least, int most, std::optional<Error>& first_error) const;

 private:
  Field(const Json* json, const char* name) : json_(json), name_(name) {}

  Error Unreadable(const char* expected) const;

  const Json* json_;
  const char* name_ = "";
};

// To the second, since some chargers refuse fractions.
std::string TimeField(absl::Time time);

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_MESSAGES_FIELDS_H_
