#include "client/files/read_options.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/files/words.h"

namespace gridlevel::files {
namespace {

// So that a file's text stays text when advice is pasted into a shell.
std::string ForShell(const std::string& text) {
  const auto is_plain = [](char c) {
    return absl::ascii_isalnum(c) || std::string_view("=._/:+-").find(c) != std::string_view::npos;
  };
  return std::ranges::all_of(text, is_plain)
             ? text
             : "'" + absl::StrReplaceAll(text, {{"'", "'\\''"}}) + "'";
}

}  // namespace

bool IsCommonField(const std::string& field) {
  return IsAmong(field, "power time end date end_date import export");
}

absl::Status SharedFlags::CheckEachSuitsSomeFile() const {
  for (const auto& [flag, objection] : objections) {
    if (!suited.contains(flag)) return Ambiguous(objection);
  }
  return absl::OkStatus();
}

void ReadOptions::Suits(const std::string& flag) const {
  if (IsShared(flag)) shared->suited.insert(flag);
}

absl::Status ReadOptions::Objects(const std::string& flag, const std::string& why) const {
  if (!IsShared(flag)) return Ambiguous(absl::StrCat(flag, ": ", why));
  shared->objections[flag] = absl::StrCat(flag, " suits no file; in the ", file, ", ", why);
  return absl::OkStatus();
}

std::string ReadOptions::Advice(const std::string& flag, const std::string& field,
                                const std::string& value) const {
  const bool needs_file =
      !file.empty() && (field.empty() || flag == "--where" || IsCommonField(field));
  std::string name = absl::StrCat(needs_file ? file + "." : "", field, field.empty() ? "" : "=");
  if (needs_file && field == "power" && flag != "--where" && file != "requests") name = file + "=";
  return absl::StrCat(flag, " ", ForShell(name + value));
}

std::string ReadOptions::Choices(const std::string& flag, const std::string& field,
                                 const std::vector<std::string>& values) const {
  std::string text;
  for (const std::string& value : values)
    absl::StrAppend(&text, text.empty() ? "" : " or ", Advice(flag, field, value));
  return text;
}

}  // namespace gridlevel::files
