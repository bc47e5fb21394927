#include "client/files/json_table.h"

#include <algorithm>
#include <set>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "client/files/heading.h"
#include "client/files/json_lists.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

// What is said around the entries is copied to each, so it must be short.
constexpr size_t kMaxOuterBytes = 128;

// Each entry gets a cell for every key, which must not make a small file a vast table.
constexpr size_t kMostGrowth = 3;
constexpr size_t kSmallTable = 1'000'000;

using Lists = std::vector<const JsonList*>;

int CountTimes(const JsonList& list) {
  int times = 0;
  for (size_t column = 0; column < list.keys.size(); ++column) {
    const std::string_view value = list.Value(0, column);
    times += int{IsTime(ContentOf(value)) || SecondsFrom1970Unit(value).has_value()};
  }
  return times;
}

bool AreAlike(const JsonList& a, const JsonList& b) {
  // An entry may lack a key, so one list may have fewer.
  const std::set<std::string> first(a.keys.begin(), a.keys.end());
  const std::set<std::string> second(b.keys.begin(), b.keys.end());
  return a.parent == b.parent && !a.keys.empty() &&
         (std::ranges::includes(first, second) || std::ranges::includes(second, first));
}

Lists Choose(const JsonLists& all, ListWanted wanted, std::vector<std::string>& notes) {
  const bool of_requests = wanted == ListWanted::kOfRequests;
  const JsonList* best = nullptr;
  std::tuple<int, int, size_t> best_rank;
  for (const JsonList& list : all) {
    if (list.parent == nullptr || list.keys.empty()) continue;
    const std::tuple rank(std::min(CountTimes(list), of_requests ? 2 : 1),
                          of_requests ? -list.depth : 0, list.size());
    if (best != nullptr && rank <= best_rank) continue;
    best = &list;
    best_rank = rank;
  }
  Lists chosen;
  for (const JsonList& list : all) {
    if (best == nullptr || list.parent != best->parent || list.keys.empty()) continue;
    const bool is_timed = CountTimes(list) > 0;
    if (&list == best || (is_timed && AreAlike(list, *best))) {
      chosen.push_back(&list);
    } else if (is_timed) {
      notes.push_back("the list " + Quoted(list.path) + " is not read");
    }
  }
  return chosen;
}

// A key of the objects that are `levels` lists further out.
struct OuterKey {
  int levels;
  size_t column;
  std::string name;
};

std::vector<OuterKey> OuterKeys(const JsonList& inner, Table& table) {
  std::vector<OuterKey> varying;
  int levels = 1;
  for (const JsonList* list = inner.parent; list != nullptr; list = list->parent, ++levels) {
    std::vector<bool> varies(list->keys.size());
    std::vector<std::string_view> first(varies.size());
    std::vector<std::string_view> values(varies.size());
    list->Read(0, first);
    for (size_t entry = 1; entry < list->size(); ++entry) {
      list->Read(entry, values);
      for (size_t i = 0; i < values.size(); ++i) varies[i] = varies[i] || values[i] != first[i];
    }
    for (size_t i = 0; i < varies.size(); ++i) {
      if (first[i].size() > kMaxOuterBytes) continue;
      if (varies[i]) varying.push_back({levels, i, list->keys[i]});
      if (!varies[i]) table.remarks.push_back({list->keys[i], std::string(first[i])});
    }
  }
  return varying;
}

std::string_view OuterValue(const JsonList* list, size_t entry, const OuterKey& key) {
  for (int level = 0; level < key.levels; ++level, list = list->parent)
    entry = list->ParentOf(entry);
  return list->Value(entry, key.column).substr(0, kMaxOuterBytes);
}

}  // namespace

absl::StatusOr<Table> JsonToTable(std::string_view json, ListWanted wanted) {
  GRIDLEVEL_TRY_ASSIGN(const JsonLists all, ParseJsonLists(json));
  Table table = Table::ForEntries();
  const Lists lists = Choose(all, wanted, table.notes);
  if (lists.empty()) return absl::InvalidArgumentError("the JSON has no list of objects");
  std::vector<std::string> keys;
  size_t entries = 0;
  for (const JsonList* list : lists) {
    entries += list->size();
    for (const std::string& key : list->keys) {
      if (keys.size() <= kMaxJsonKeys && std::ranges::count(keys, key) == 0) keys.push_back(key);
    }
  }
  std::vector<OuterKey> outer = OuterKeys(*lists[0], table);
  std::erase_if(outer, [&](const OuterKey& key) { return std::ranges::count(keys, key.name) > 0; });
  size_t bytes_per_entry = keys.size() + outer.size() * kMaxOuterBytes / 8;
  if (lists.size() > 1)
    bytes_per_entry += std::ranges::max(lists, {}, [](const JsonList* list) {
                         return list->path.size();
                       })->path.size();
  if (keys.size() > kMaxJsonKeys ||
      entries * bytes_per_entry > kMostGrowth * json.size() + kSmallTable)
    return absl::OutOfRangeError("the entries have too many different keys to make a table");

  for (const std::string& key : keys) table.AddCell(key.empty() ? "value" : key);
  for (const OuterKey& key : outer) table.AddCell(key.name);
  if (lists.size() > 1) table.AddCell("list");
  table.EndRow();
  for (const JsonList* list : lists) {
    // Home Assistant's short histories name the sensor only in its first entry.
    const size_t owner = std::ranges::find(list->keys, "entity_id") - list->keys.begin();
    std::vector<size_t> places;
    places.reserve(keys.size());
    for (const std::string& key : keys)
      places.push_back(std::ranges::find(list->keys, key) - list->keys.begin());
    std::vector<std::string_view> values(list->keys.size() +
                                         1);  // The last is for a key that it lacks.
    for (size_t entry = 0; entry < list->size(); ++entry) {
      const std::string_view last_owner = values[owner];
      list->Read(entry, values);
      if (values[owner].empty() && owner < list->keys.size()) values[owner] = last_owner;
      for (const size_t place : places) table.AddCell(values[place]);
      for (const OuterKey& key : outer) table.AddCell(OuterValue(list, entry, key));
      if (lists.size() > 1) table.AddCell(list->path);
      table.EndRow();
    }
  }
  return table;
}

}  // namespace gridlevel::files
