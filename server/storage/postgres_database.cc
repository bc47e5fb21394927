#include "server/storage/postgres_database.h"

#include <libpq-fe.h>

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

namespace gridlevel {
namespace {

constexpr int kHighestPort = 65535;

bool IsOneOf(absl::string_view word, std::initializer_list<absl::string_view> words) {
  return std::ranges::count(words, word) > 0;
}

bool IsListOfPorts(absl::string_view list) {
  for (const absl::string_view text : absl::StrSplit(list, ',', absl::SkipEmpty())) {
    int port = 0;
    if (!absl::SimpleAtoi(text, &port) || port < 1 || port > kHighestPort) return false;
  }
  return true;
}

// libpq judges these values only when it connects.
bool IsValid(absl::string_view keyword, absl::string_view value) {
  // An unescaped @ puts part of the password here, and libpq's complaint would quote it.
  if (keyword == "host" || keyword == "dbname") return !absl::StrContains(value, '@');
  if (keyword == "port") return IsListOfPorts(value);
  if (keyword == "sslmode")
    return IsOneOf(value, {"disable", "allow", "prefer", "require", "verify-ca", "verify-full"});
  if (keyword == "gssencmode" || keyword == "channel_binding")
    return IsOneOf(value, {"disable", "prefer", "require"});
  if (keyword == "target_session_attrs") {
    return IsOneOf(value,
                   {"any", "read-write", "read-only", "primary", "standby", "prefer-standby"});
  }
  if (IsOneOf(keyword, {"connect_timeout", "tcp_user_timeout"}) ||
      absl::StartsWith(keyword, "keepalives")) {
    int number = 0;
    return absl::SimpleAtoi(value, &number);
  }
  return true;
}

}  // namespace

absl::Status CheckDatabaseUrl(const std::string& url) {
  constexpr char kAdvice[] = "; write special characters in it as %XX";
  const std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)> options(
      PQconninfoParse(url.c_str(), nullptr), PQconninfoFree);
  if (options == nullptr) {
    return absl::InvalidArgumentError(
        absl::StrCat("the database URL is malformed, or has an unknown parameter", kAdvice));
  }
  for (const PQconninfoOption* option = options.get(); option->keyword != nullptr; ++option) {
    if (option->val == nullptr || IsValid(option->keyword, option->val)) continue;
    return absl::InvalidArgumentError(
        absl::StrCat("the database URL is malformed: its ", option->keyword, " is wrong", kAdvice));
  }
  return absl::OkStatus();
}

std::string PgDatabase::schema() const {
  const MutexLock lock(shared_->mutex);
  return shared_->schema;
}

void PgDatabase::set_schema(std::string schema) {
  const MutexLock lock(shared_->mutex);
  shared_->schema = std::move(schema);
}

int64_t PgDatabase::server_start() const {
  const MutexLock lock(shared_->mutex);
  return shared_->server_start;
}

void PgDatabase::set_server_start(int64_t time) {
  const MutexLock lock(shared_->mutex);
  shared_->server_start = time;
}

}  // namespace gridlevel
