#include "client/files/json_lists.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "absl/strings/str_cat.h"
#include "client/files/table.h"

namespace gridlevel::files {
namespace {

constexpr size_t kMaxPathBytes = 512;
constexpr size_t kMaxErrorBytes = 200;  // The parser's message quotes the text that it failed on.

// The parser's events, which spare building the whole document in memory.
class Collector {
 public:
  Collector() { lists.emplace_back().AddEntry(); }

  bool null() { return Add(""); }
  bool boolean(bool value) { return Add(value ? "true" : "false"); }
  bool number_integer(int64_t value) { return Add(std::to_string(value)); }
  bool number_unsigned(uint64_t value) { return Add(std::to_string(value)); }
  bool number_float(double /*value*/, const std::string& text) { return Add(text); }
  bool string(const std::string& text) { return Add(text); }
  static bool binary(const nlohmann::json::binary_t& /*bytes*/) { return true; }

  bool start_object(size_t /*size*/) {
    if (!InArray()) return Open({List(), levels_.empty() ? "" : path_ + "."});
    levels_.back().list->AddEntry();
    if (++entries_ > kMaxRows) return Passes(kMaxRows, " entries");
    return Open({List()});
  }

  bool key(const std::string& key) {
    path_.assign(levels_.back().prefix).append(key);

    return path_.size() <= kMaxPathBytes || Passes(kMaxPathBytes, " bytes in a key");
  }

  bool start_array(size_t /*size*/) {
    if (InArray()) return Open({List(), "", true});
    JsonList* const parent = List();
    auto list = std::ranges::find_if(
        lists, [&](const JsonList& one) { return one.parent == parent && one.path == path_; });
    if (list == lists.end()) {
      if (lists.size() > kMaxJsonKeys) return Passes(kMaxJsonKeys, " different lists");
      list = lists.emplace(lists.end());
      list->parent = parent;
      list->depth = parent->depth + 1;
      list->path = path_;
    }
    return Open({&*list, "", true});
  }

  bool end_object() { return Close(); }
  bool end_array() { return Close(); }

  bool parse_error(size_t /*byte*/, const std::string& /*token*/, const std::exception& error) {
    const std::string text = error.what();
    const size_t begin = text.find("] ") + 2;
    const size_t size = std::min(kMaxErrorBytes, text.find("; last read", begin) - begin);
    status = absl::InvalidArgumentError("the file begins like JSON, but is not valid: " +
                                        text.substr(begin, size));
    return false;
  }

  JsonLists lists;
  absl::Status status;

 private:
  struct Level {
    JsonList* list;
    std::string prefix;
    bool is_array = false;
  };

  JsonList* List() { return levels_.empty() ? &lists.front() : levels_.back().list; }
  bool InArray() const { return !levels_.empty() && levels_.back().is_array; }

  bool Open(Level level) {
    levels_.push_back(std::move(level));
    return std::ssize(levels_) <= kMaxNesting || Passes(kMaxNesting, " levels of nesting");
  }

  bool Close() {
    levels_.pop_back();
    return true;
  }

  bool Add(std::string_view value) {
    if (InArray()) return true;
    if (value.size() > kMaxRowBytes) return Passes(kMaxRowBytes, " bytes in a value");
    List()->AddValue(path_, value);
    return List()->keys.size() <= kMaxJsonKeys || Passes(kMaxJsonKeys, " different keys in a list");
  }

  bool Passes(size_t limit, const char* things) {
    status = absl::OutOfRangeError(absl::StrCat("the JSON passes the limit of ", limit, things));
    return false;
  }

  std::vector<Level> levels_;
  std::string path_;

  size_t entries_ = 0;
};

}  // namespace

std::span<const JsonList::Stored> JsonList::ValuesOf(size_t entry) const {
  const size_t end = entry + 1 < size() ? entries_[entry + 1].first_value : values_.size();
  return std::span(values_).first(end).subspan(entries_[entry].first_value);
}

void JsonList::Read(size_t entry, std::span<std::string_view> values) const {
  std::ranges::fill(values, std::string_view());
  for (const Stored& value : ValuesOf(entry))
    values[value.column] = std::string_view(text_).substr(value.begin, value.size);
}

std::string_view JsonList::Value(size_t entry, size_t column) const {
  const std::span<const Stored> values = ValuesOf(entry);
  const auto value = std::ranges::find(values, column, &Stored::column);
  return value == values.end() ? "" : std::string_view(text_).substr(value->begin, value->size);
}

void JsonList::AddEntry() {
  entries_.push_back({static_cast<uint32_t>(values_.size()),
                      static_cast<uint32_t>(parent == nullptr ? 0 : parent->size() - 1)});
}

void JsonList::AddValue(const std::string& key, std::string_view value) {
  // Entries mostly have their keys in one order.
  size_t column = values_.size() - entries_.back().first_value;
  if (column >= keys.size() || keys[column] != key)
    column = std::ranges::find(keys, key) - keys.begin();
  if (column == keys.size()) keys.push_back(key);
  const Stored stored{static_cast<uint32_t>(column), static_cast<uint32_t>(text_.size()),
                      static_cast<uint32_t>(value.size())};
  text_ += value;
  // Of a key that comes twice the last counts, and an entry stays as short as its keys are few.
  const auto earlier = std::ranges::find(values_.begin() + entries_.back().first_value,
                                         values_.end(), column, &Stored::column);
  (earlier == values_.end() ? values_.emplace_back() : *earlier) = stored;
}

absl::StatusOr<JsonLists> ParseJsonLists(std::string_view json) {
  Collector collector;
  if (!nlohmann::json::sax_parse(json.data(), json.data() + json.size(), &collector))
    return collector.status;
  return std::move(collector.lists);
}

}  // namespace gridlevel::files
