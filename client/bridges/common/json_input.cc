#include "client/bridges/common/json_input.h"

#include <set>
#include <vector>

namespace gridlevel::bridge {
namespace {

// Copying, comparing and printing a value all recurse.
constexpr size_t kMaxJsonDepth = 32;

// Looks a text over without building it.
class Inspector final : public nlohmann::json_sax<Json> {
 public:
  const std::string& fault() const { return fault_; }

  bool start_object(size_t) override { return Open(); }
  bool start_array(size_t) override { return Open(); }
  bool end_object() override { return Close(); }
  bool end_array() override { return Close(); }
  bool key(std::string& name) override {
    return keys_.back().insert(name).second || Fail("it has a key twice");
  }
  bool parse_error(size_t position, const std::string&, const Json::exception&) override {
    return Fail("it is not JSON; see byte " + std::to_string(position));
  }

  bool null() override { return true; }
  bool boolean(bool) override { return true; }
  bool number_integer(int64_t) override { return true; }
  bool number_unsigned(uint64_t) override { return true; }
  bool number_float(double, const std::string&) override { return true; }
  bool string(std::string&) override { return true; }
  bool binary(binary_t&) override { return true; }

 private:
  bool Open() {
    keys_.emplace_back();
    return keys_.size() <= kMaxJsonDepth || Fail("it nests too deeply");
  }
  bool Close() {
    keys_.pop_back();
    return true;
  }
  bool Fail(std::string why) {
    fault_ = std::move(why);
    return false;
  }

  std::vector<std::set<std::string>> keys_;  // Of each value that is open.
  std::string fault_;
};

}  // namespace

absl::StatusOr<Json> ParseJson(std::string_view text) {
  Inspector inspector;
  if (!Json::sax_parse(text, &inspector)) return absl::InvalidArgumentError(inspector.fault());
  return Json::parse(text);
}

const Json& Member(const Json& value, const std::string& key) {
  static const Json kNull;
  const auto found = value.find(key);
  return found == value.end() ? kNull : *found;
}

std::string Dump(const Json& value) {
  return value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace gridlevel::bridge
