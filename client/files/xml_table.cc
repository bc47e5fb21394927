#include "client/files/xml_table.h"

#include <expat.h>

#include <algorithm>
#include <memory>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/time/time.h"
#include "client/files/words.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

constexpr size_t kMaxTextBytes = 512;  // The longest that the standard gives any element.
constexpr size_t kMaxFactBytes = 64;   // These are copied to each row.

constexpr size_t kMaxPoints = 1'000'000;

absl::Status TooManyPoints() {
  return absl::OutOfRangeError(absl::StrCat("the XML passes the limit of ", kMaxPoints, " points"));
}

struct Point {
  int position = 0;
  std::string value;
};

// What a TimeSeries and its Period say of their points.
struct Facts {
  std::string currency, unit, area, sequence, curve, start, end, resolution;
};

constexpr std::pair<std::string_view, std::string Facts::*> kElements[] = {
    {"currency_Unit.name", &Facts::currency},
    {"price_Measure_Unit.name", &Facts::unit},
    {"quantity_Measure_Unit.name", &Facts::unit},
    {"in_Domain.mRID", &Facts::area},
    {"outBiddingZone_Domain.mRID", &Facts::area},
    {"classificationSequence_AttributeInstanceComponent.position", &Facts::sequence},
    {"curveType", &Facts::curve},
    {"start", &Facts::start},
    {"end", &Facts::end},
    {"resolution", &Facts::resolution}};

absl::StatusOr<absl::Time> ParseMoment(const std::string& text) {
  absl::Time time;
  for (const char* format : {"%Y-%m-%dT%H:%M%Ez", absl::RFC3339_full}) {
    if (IsDigits(text.substr(0, 4)) && text.find('-') == 4 &&
        absl::ParseTime(format, text, &time, nullptr))
      return time;
  }
  return absl::InvalidArgumentError("a Period has the time " + Quoted(text));
}

absl::StatusOr<absl::Duration> ParseResolution(const std::string& text) {
  absl::Duration step;
  if (text.starts_with("PT") && absl::ParseDuration(absl::AsciiStrToLower(text.substr(2)), &step) &&
      step >= absl::Seconds(1) && step <= absl::Hours(24) &&
      step == absl::Trunc(step, absl::Seconds(1))) {
    return step;
  }
  return absl::InvalidArgumentError("the resolution " + Quoted(text) + " is not one like PT15M");
}

class Reader {
 public:
  absl::StatusOr<Table> Read(std::string_view xml) {
    XML_SetUserData(parser_.get(), this);
    XML_SetStartDoctypeDeclHandler(
        parser_.get(), [](void* self, const char*, const char*, const char*, int) {
          static_cast<Reader*>(self)->Check(
              absl::InvalidArgumentError("XML with a DOCTYPE or entities is not read"));
        });
    XML_SetElementHandler(
        parser_.get(),
        [](void* self, const char* name, const char**) {
          static_cast<Reader*>(self)->Open(Local(name));
        },
        [](void* self, const char* name) { static_cast<Reader*>(self)->Close(Local(name)); });
    XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* data, int size) {
      std::string& text = static_cast<Reader*>(self)->text_;
      if (text.size() <= kMaxTextBytes) text.append(data, size);
    });
    const XML_Status parsed =
        XML_Parse(parser_.get(), xml.data(), static_cast<int>(xml.size()), /*isFinal=*/1);
    GRIDLEVEL_TRY(status_);
    if (parsed != XML_STATUS_OK) {
      return absl::InvalidArgumentError(
          absl::StrCat("the file begins like XML, but is not valid: line ",
                       XML_GetCurrentLineNumber(parser_.get()), ": ",
                       XML_ErrorString(XML_GetErrorCode(parser_.get()))));
    }
    if (table_.size() > 1) return std::move(table_);
    return absl::InvalidArgumentError("the XML has no Period with Points, as ENTSO-E's has" +
                                      (reason_.empty() ? "" : "; it says " + Quoted(reason_)));
  }

 private:
  static std::string_view Local(std::string_view name) { return name.substr(name.rfind(':') + 1); }

  void Check(const absl::Status& status) {
    status_.Update(status);
    if (!status.ok()) XML_StopParser(parser_.get(), /*resumable=*/XML_FALSE);
  }

  void Open(std::string_view name) {
    text_.clear();
    if (name == "TimeSeries") facts_ = {};
    if (name == "Period") facts_.start = facts_.end = facts_.resolution = "";
    if (name == "Point") points_.emplace_back();
    if (++depth_ > kMaxNesting)
      Check(absl::OutOfRangeError(
          absl::StrCat("the XML passes the limit of ", kMaxNesting, " levels of nesting")));
    if (points_.size() > kMaxPoints) Check(TooManyPoints());
  }

  void Close(std::string_view name) {
    --depth_;
    absl::StripAsciiWhitespace(&text_);
    if (name == "Period") return Check(AddPeriod());
    if (name == "text") reason_ = text_;
    if (points_.empty()) {
      for (const auto& [element, fact] : kElements) {
        if (name == element) facts_.*fact = text_.substr(0, kMaxFactBytes);
      }
    } else if (name == "position" && !absl::SimpleAtoi(text_, &points_.back().position)) {
      Check(absl::InvalidArgumentError("a Point has the position " + Quoted(text_)));
    } else if (name == "price.amount" || name == "quantity") {
      points_.back().value = text_;
      has_prices_ = name != "quantity";
    }
  }

  absl::Status AddPeriod() {
    GRIDLEVEL_TRY_ASSIGN(const absl::Time begin, ParseMoment(facts_.start));
    GRIDLEVEL_TRY_ASSIGN(const absl::Time end, ParseMoment(facts_.end));
    GRIDLEVEL_TRY_ASSIGN(const absl::Duration step, ParseResolution(facts_.resolution));
    if (table_.size() == 0)
      AddRow({"start (s)", "end (s)", has_prices_ ? "price" : "power", "unit", "area", "sequence",
              "resolution"});
    const std::string unit =
        facts_.currency.empty() ? facts_.unit : facts_.currency + "/" + facts_.unit;
    const auto seconds = [&](int64_t steps) {
      return std::to_string(absl::ToUnixSeconds(begin + step * steps));
    };
    const int64_t count = (end - begin) / step;
    std::ranges::stable_sort(points_, {}, &Point::position);
    for (size_t i = 0; i < points_.size(); ++i) {
      const auto& [position, value] = points_[i];
      if (position < 1 || position > count)
        return absl::InvalidArgumentError(
            absl::StrCat("the Period from ", facts_.start, " has no position ", position));
      // In a curve of type A03, a point is left out where the value stays the same.
      const int64_t next = i + 1 < points_.size() ? points_[i + 1].position : count + 1;
      const int64_t last =
          facts_.curve == "A03" ? std::clamp<int64_t>(next - 1, position, count) : position;
      if (table_.size() + (last - position) > kMaxPoints) return TooManyPoints();
      for (int64_t held = position; held <= last; ++held)
        AddRow({seconds(held - 1), seconds(held), std::string_view(value).substr(0, kMaxFactBytes),
                unit, facts_.area, facts_.sequence, facts_.resolution});
    }
    points_.clear();
    return absl::OkStatus();
  }

  void AddRow(std::initializer_list<std::string_view> cells) {
    for (const std::string_view cell : cells) table_.AddCell(cell);
    table_.EndRow();
  }

  // The text has been decoded, whatever its declaration says.
  std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser_{XML_ParserCreate("UTF-8"),
                                                                       XML_ParserFree};
  absl::Status status_;
  Table table_ = Table::ForEntries();
  int depth_ = 0;
  std::string text_;
  std::string reason_;
  Facts facts_;
  std::vector<Point> points_;
  bool has_prices_ = true;
};

}  // namespace

absl::StatusOr<Table> XmlToTable(std::string_view xml) { return Reader().Read(xml); }

}  // namespace gridlevel::files
