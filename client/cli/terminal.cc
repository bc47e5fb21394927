#include "client/cli/terminal.h"

#include <unistd.h>

#include <algorithm>
#include <iostream>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "core/text/quantities.h"

namespace gridlevel::cli {
namespace {

size_t Width(std::string_view utf8) {
  return std::ranges::count_if(utf8, [](unsigned char byte) { return (byte & 0xc0) != 0x80; });
}

}  // namespace

std::string Printable(std::string_view text) {
  std::string printable;
  for (size_t i = 0; i < text.size(); ++i) {
    auto byte = static_cast<unsigned char>(text[i]);
    const bool is_c1 =
        byte == 0xc2 && i + 1 < text.size() && static_cast<unsigned char>(text[i + 1]) < 0xa0;
    if (is_c1) byte = text[++i];
    if (is_c1 || byte < 0x20 || byte == 0x7f) {
      absl::StrAppendFormat(&printable, "\\x%02x", byte);
    } else {
      printable += text[i];
    }
  }
  return printable;
}

std::string WattsText(Watts watts) { return PowerText(static_cast<double>(watts.value)); }

void Warn(std::string_view message) { std::cerr << "gridlevel: " + Printable(message) + "\n"; }

void PrintTable(const Rows& rows) {
  std::vector<size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t i = 0; i < row.size(); ++i)
      widths[i] = std::max(widths[i], Width(Printable(row[i])));
  }
  for (const auto& row : rows) {
    std::string line;
    for (size_t i = 0; i < row.size(); ++i) {
      const std::string cell = Printable(row[i]);
      line += cell + std::string(widths[i] + 2 - Width(cell), ' ');
    }
    std::cout << line.substr(0, line.find_last_not_of(' ') + 1) << '\n';
  }
}

ProgressBar::ProgressBar(std::string activity)
    : activity_(std::move(activity)),
      next_(isatty(STDERR_FILENO) == 1 ? absl::Now() + absl::Milliseconds(400)
                                       : absl::InfiniteFuture()) {}

ProgressBar::~ProgressBar() {
  if (shown_) std::cerr << "\r\x1b[K";
}

void ProgressBar::Show(double fraction) {
  if (next_ == absl::InfiniteFuture() || absl::Now() < next_) return;
  next_ = absl::Now() + absl::Milliseconds(100);
  shown_ = true;
  constexpr int kWidth = 30;
  fraction = std::clamp(fraction, 0.0, 1.0);
  std::cerr << absl::StrFormat("\r%s [%-*s] %3.0f%%", activity_, kWidth,
                               std::string(static_cast<size_t>(fraction * kWidth), '#'),
                               100 * fraction);
}

std::string PhasesText(absl::Span<const int> phases) {
  std::string text;
  for (const int phase : phases) absl::StrAppend(&text, text.empty() ? "L" : " L", phase);
  return text;
}

}  // namespace gridlevel::cli
