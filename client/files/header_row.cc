#include "client/files/header_row.h"

#include <algorithm>

#include "client/files/heading.h"
#include "client/files/units.h"

namespace gridlevel::files {
namespace {

constexpr size_t kRowsLookedAt = 150;
constexpr size_t kColumnsLookedAt = 64;

struct Counts {
  size_t cells = 0;
  size_t times = 0;
  size_t numbers = 0;
};

Counts CountCells(const Table& table, size_t row) {
  Counts counts;
  for (size_t column = 0; column < std::min(table.width(row), kColumnsLookedAt); ++column) {
    const Content content = ContentOf(table.cell(row, column));
    counts.cells += size_t{content != Content::kEmpty};
    counts.times += size_t{IsTime(content)};
    counts.numbers += size_t{content == Content::kNumber};
  }
  return counts;
}

bool IsData(const Table& table, size_t row) {
  const Counts counts = CountCells(table, row);
  return counts.times > 0 || 2 * counts.numbers > counts.cells;
}

bool IsWordAt(const Table& table, size_t row, size_t column) {
  return ContentOf(table.cell(row, column)) < Content::kNumber;
}

// "kW" may stand below a header, while "Load (kW)" is one.
bool HasOnlyUnits(const Table& table, size_t row) {
  for (size_t column = 0; column < table.width(row); ++column) {
    const Heading heading = ReadHeading(table.cell(row, column));
    if (!heading.unit.empty() && !heading.name.empty() && UnitInRowOfUnits(heading.name).empty() &&
        UnitNamedIn(heading.name).empty())
      return false;
  }
  return IsRowOfUnits(table, row);
}

struct Run {
  size_t begin;
  size_t length = 0;
  size_t width = 0;
};

}  // namespace

bool IsMostlyData(const Table& table, size_t row) {
  if (IsWordAt(table, row, 0) && IsWordAt(table, row, 1)) return false;
  const Counts counts = CountCells(table, row);
  return 2 * counts.times >= counts.cells || 2 * (counts.times + counts.numbers) > counts.cells;
}

bool IsRowOfUnits(const Table& table, size_t row) {
  bool has_unit = false;
  bool has_word = false;
  for (size_t column = 0; column < table.width(row); ++column) {
    const std::string_view cell = table.cell(row, column);
    if (ContentOf(cell) >= Content::kNumber) return false;
    has_unit |= !UnitInRowOfUnits(cell).empty();
    has_word |= !WordsOf(cell).empty();
  }
  return !table.is_broken(row) && (has_unit || !has_word);
}

std::optional<HeaderPlace> PlaceByShape(const Table& table) {
  std::vector<Run> runs;
  for (size_t row = 0; row < std::min(table.size(), kRowsLookedAt); ++row) {
    if (!IsData(table, row)) continue;
    if (runs.empty() || runs.back().begin + runs.back().length < row) runs.push_back({row});
    ++runs.back().length;
    runs.back().width = std::max(runs.back().width, table.width(row));
  }
  if (runs.empty()) return std::nullopt;
  std::ranges::reverse(runs);  // So that of equal ones, the last wins.
  const Run longest = *std::ranges::max_element(runs, {}, &Run::length);
  // A bad row or a repeated header may break the data into several runs.
  const auto times_in = [&](size_t row) { return CountCells(table, row).times; };
  Run first = longest;
  for (const Run& run : runs) {
    const bool is_alike = run.width == longest.width &&
                          times_in(run.begin) == times_in(longest.begin) &&
                          IsWordAt(table, run.begin, 0) == IsWordAt(table, longest.begin, 0);
    if (is_alike && run.begin < first.begin) first = run;
  }
  // A first row with a garbled time still has its number.
  while (first.begin >= 2 && CountCells(table, first.begin - 1).numbers > 0 &&
         table.width(first.begin - 2) >= first.width &&
         CountCells(table, first.begin - 2).numbers == 0) {
    --first.begin;
  }
  const auto is_wide = [&](size_t row) {
    return table.width(row) >= std::min<size_t>(2, first.width);
  };
  if (first.begin == 0 || !is_wide(first.begin - 1))
    return HeaderPlace{first.begin, false, first.width};
  const size_t above = first.begin - 1;
  const bool has_units = above > 0 && HasOnlyUnits(table, above) &&
                         table.width(above - 1) >= first.width && !IsData(table, above - 1);
  return HeaderPlace{has_units ? above - 1 : above, true};
}

}  // namespace gridlevel::files
