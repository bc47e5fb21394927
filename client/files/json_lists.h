// Every list of objects in a JSON document, with each object's values as text.

#ifndef GRIDLEVEL_CLIENT_FILES_JSON_LISTS_H_
#define GRIDLEVEL_CLIENT_FILES_JSON_LISTS_H_

#include <cstdint>
#include <list>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace gridlevel::files {

inline constexpr size_t kMaxJsonKeys =
    500;  // In one list's objects, and the lists in one document.

// The lists under one key of another list's objects count as one. The document is a list too.
class JsonList {
 public:
  size_t size() const { return entries_.size(); }
  // By the place of each key. Empty for null, and for a key that the entry lacks.
  void Read(size_t entry, std::span<std::string_view> values) const;
  std::string_view Value(size_t entry, size_t column) const;
  size_t ParentOf(size_t entry) const { return entries_[entry].parent; }

  void AddEntry();
  void AddValue(const std::string& key, std::string_view value);

  const JsonList* parent = nullptr;
  int depth = 0;
  std::string path;  // From the parent's objects, with dots.

  std::vector<std::string> keys;

 private:
  struct Entry {
    uint32_t first_value;
    uint32_t parent;
  };
  struct Stored {
    uint32_t column;
    uint32_t begin;
    uint32_t size;
  };

  std::span<const Stored> ValuesOf(size_t entry) const;

  std::string text_;
  std::vector<Stored> values_;
  std::vector<Entry> entries_;
};

using JsonLists = std::list<JsonList>;

// It stops at the first limit that is passed.
absl::StatusOr<JsonLists> ParseJsonLists(std::string_view json);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_JSON_LISTS_H_
