#include "runtime/auth/token_file.h"

#include <algorithm>
#include <cstring>
#include <fstream>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "core/model/status_macros.h"
#include "runtime/log/log.h"

namespace gridlevel {
namespace {

constexpr size_t kMinTokenLength = 16;

// Errors never quote the line, which holds a secret.
absl::StatusOr<std::pair<std::string, Identity>> ParseLine(absl::string_view line) {
  const std::vector<std::string> words =
      absl::StrSplit(line, absl::ByAnyChar(" \t"), absl::SkipEmpty());
  const std::optional<Identity> identity =
      words.size() == 2 ? Identity::FromUri(words[1]) : std::nullopt;
  if (!identity) {
    return absl::InvalidArgumentError(
        "expected a token, a space, and an identity such as gridlevel://meter/ZONE/ID");
  }
  absl::string_view token = words[0];
  if (absl::ConsumePrefix(&token, "sha256:")) {
    if (token.size() != 64 || !std::ranges::all_of(token, absl::ascii_isxdigit)) {
      return absl::InvalidArgumentError("a sha256 digest has 64 hex digits");
    }
    return std::pair(absl::HexStringToBytes(token), *identity);
  }
  if (token.size() < kMinTokenLength) {
    return absl::InvalidArgumentError(
        absl::StrCat("a token needs at least ", kMinTokenLength, " characters"));
  }
  return std::pair(Sha256(words[0]), *identity);
}

}  // namespace

absl::StatusOr<std::unique_ptr<TokenFile>> TokenFile::Open(const std::filesystem::path& path) {
  std::unique_ptr<TokenFile> file(new TokenFile(path));
  GRIDLEVEL_TRY(file->ReloadIfChanged().status());
  return file;
}

std::optional<Identity> TokenFile::Find(const std::string& token_digest) const {
  const MutexLock lock(mutex_);
  const auto found = by_digest_.find(token_digest);
  return found == by_digest_.end() ? std::nullopt : std::optional(found->second);
}

void TokenFile::Reload() {
  const absl::StatusOr<bool> reloaded = ReloadIfChanged();
  if (!reloaded.ok()) {
    Log(LogLevel::kError, "keeping the old tokens",
        {{"cause", std::string(reloaded.status().message())}});
  } else if (*reloaded) {
    Log(LogLevel::kInfo, "tokens reloaded");
  }
}

absl::StatusOr<bool> TokenFile::ReloadIfChanged() {
  std::error_code unreadable;  // Opening the file reports it below.
  const std::tuple version(std::filesystem::last_write_time(path_, unreadable),
                           std::filesystem::file_size(path_, unreadable));
  if (std::exchange(version_, version) == version) return false;

  std::ifstream file(path_);
  if (!file || unreadable) {
    return absl::NotFoundError(
        absl::StrCat("cannot read the tokens in ", path_.string(), ": ",
                     unreadable ? unreadable.message() : std::strerror(errno)));
  }
  absl::flat_hash_map<std::string, Identity> by_digest;
  int number = 0;
  for (std::string text; std::getline(file, text);) {
    ++number;
    absl::string_view line = absl::StripAsciiWhitespace(absl::StripPrefix(text, "\xEF\xBB\xBF"));
    if (line.empty() || line[0] == '#') continue;
    auto parsed = ParseLine(line);
    if (parsed.ok() && !by_digest.insert(*parsed).second)
      parsed = absl::InvalidArgumentError("this token is listed twice");
    if (!parsed.ok()) {
      return absl::InvalidArgumentError(
          absl::StrCat(path_.string(), ", line ", number, ": ", parsed.status().message()));
    }
  }
  const MutexLock lock(mutex_);
  by_digest_.swap(by_digest);
  return true;
}

}  // namespace gridlevel
