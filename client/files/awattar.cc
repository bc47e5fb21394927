#include "client/files/awattar.h"

#include <nlohmann/json.hpp>

#include "absl/strings/str_cat.h"

namespace gridlevel::files {

absl::StatusOr<std::string> AwattarToCsv(std::string_view json) {
  const nlohmann::json file = nlohmann::json::parse(json, nullptr, /*allow_exceptions=*/false);
  if (file.is_discarded())
    return absl::InvalidArgumentError("the file begins like JSON, but is not valid JSON");
  const nlohmann::json& entries = file.is_object() && file.contains("data") ? file["data"] : file;
  if (!entries.is_array())
    return absl::InvalidArgumentError("the JSON has no list \"data\", as aWATTar's has");
  std::string csv = "time (ms);end;price\n";
  for (const nlohmann::json& entry : entries) {
    const auto text = [&](const char* key) -> std::string {
      const auto value = entry.find(key);
      if (value == entry.end() || value->is_structured() || value->is_null()) return "";
      std::string plain = value->is_string() ? value->get<std::string>() : value->dump();
      std::erase_if(plain, [](char c) { return c == ';' || c == '"' || c == '\n' || c == '\r'; });
      return plain;
    };
    const std::string price = text("marketprice");
    absl::StrAppend(&csv, text("start_timestamp"), ";", text("end_timestamp"), ";", price,
                    price.empty() ? "" : text("unit"), "\n");
  }
  return csv;
}

}  // namespace gridlevel::files
