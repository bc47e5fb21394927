#include "client/files/text.h"

#include <sys/stat.h>
#include <unicode/normalizer2.h>
#include <unicode/uchar.h>
#include <unicode/ucnv.h>
#include <unicode/unistr.h>
#include <unicode/ustring.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstring>
#include <memory>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/files/read_options.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

absl::Status CannotUse(const char* verb, const std::string& path) {
  return absl::NotFoundError(absl::StrCat("cannot ", verb, " ", path, ": ", std::strerror(errno)));
}

absl::StatusOr<std::string> Convert(std::string_view bytes, const std::string& encoding) {
  UErrorCode error = U_ZERO_ERROR;
  const icu::LocalUConverterPointer converter(ucnv_open(encoding.c_str(), &error));
  if (U_FAILURE(error))
    return absl::InvalidArgumentError("there is no encoding " + Quoted(encoding));
  ucnv_setToUCallBack(converter.getAlias(), UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr, nullptr,
                      &error);
  const icu::UnicodeString text(bytes.data(), static_cast<int32_t>(bytes.size()),
                                converter.getAlias(), error);
  if (U_FAILURE(error))
    return absl::InvalidArgumentError("the file is not valid " + encoding + "; check --encoding");
  std::string utf8;
  return text.toUTF8String(utf8);
}

bool IsUtf8(std::string_view bytes) {
  UErrorCode error = U_ZERO_ERROR;
  u_strFromUTF8(nullptr, 0, nullptr, bytes.data(), static_cast<int32_t>(bytes.size()), &error);
  return error != U_INVALID_CHAR_FOUND;
}

// Western text has its accents among plain letters; other scripts have whole words of high bytes,
// or use bytes that Windows-1252 spends on rare signs.
bool LooksWestern(std::string_view bytes) {
  int run = 0;
  for (const unsigned char byte : bytes) {
    run = byte >= 0x80 ? run + 1 : 0;
    if (run == 3 || (byte >= 0x81 && byte <= 0x84) || (byte >= 0x86 && byte <= 0x89) ||
        byte == 0x8d || byte == 0x8f || byte == 0x90) {
      return false;
    }
  }
  return true;
}

// A UTF-8 file may hold a few bytes that were pasted from a code page. In a code page, bytes that
// happen to be valid UTF-8 are the rarer kind.
std::optional<std::string> MendStrayBytes(std::string_view bytes) {
  std::array<std::string, 128> high_bytes;
  std::string utf8;
  int64_t valid_less_stray = 0;
  for (size_t next = 0; next < bytes.size();) {
    const size_t first = next;
    UChar32 character = 0;
    U8_NEXT(bytes.data(), next, bytes.size(), character);
    if (character >= 0) {
      valid_less_stray += int{character >= 0x80};
      utf8 += bytes.substr(first, next - first);
      continue;
    }
    next = first + 1;
    valid_less_stray -= 2;
    std::string& mended = high_bytes[static_cast<unsigned char>(bytes[first]) - 0x80];
    if (mended.empty()) mended = Convert(bytes.substr(first, 1), "windows-1252").value_or("?");
    utf8 += mended;
  }
  return valid_less_stray >= 0 ? std::optional(std::move(utf8)) : std::nullopt;
}

// Line by line, since an editor may have saved a few lines of a UTF-8 file in its own code page.
absl::StatusOr<Text> DecodeUnmarked(std::string_view bytes) {
  Text text{.code_page = CodePage::kLooksWestern};
  while (!bytes.empty()) {
    const std::string_view line =
        bytes.substr(0, std::min(bytes.find_first_of("\r\n"), bytes.size() - 1) + 1);
    bytes.remove_prefix(line.size());
    if (IsAscii(line) || IsUtf8(line)) {
      text.utf8 += line;
      continue;
    }
    if (!LooksWestern(line)) text.code_page = CodePage::kUnknown;
    GRIDLEVEL_TRY_ASSIGN(const std::string converted, Convert(line, "windows-1252"));
    text.utf8 += converted;
  }
  return text;
}

std::string MarkedEncoding(std::string_view bytes) {
  UErrorCode error = U_ZERO_ERROR;
  const char* marked = ucnv_detectUnicodeSignature(bytes.data(), static_cast<int32_t>(bytes.size()),
                                                   nullptr, &error);
  if (marked != nullptr && std::string_view(marked).starts_with("UTF-") &&
      std::string_view(marked) != "UTF-7")
    return marked;
  if (bytes.size() >= 4 && bytes[0] != 0 && bytes[1] == 0 && bytes[3] == 0) return "UTF-16LE";
  if (bytes.size() >= 4 && bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0) return "UTF-16BE";
  return "";
}

}  // namespace

absl::StatusOr<std::string> ReadBytes(const std::string& path) {
  const auto close = [](FILE* file) { return file == stdin ? 0 : std::fclose(file); };
  const std::unique_ptr<FILE, decltype(close)> file(path == "-" ? stdin
                                                                : std::fopen(path.c_str(), "rb"));
  struct stat facts{};
  if (file == nullptr || fstat(fileno(file.get()), &facts) != 0) return CannotUse("read", path);
  std::string bytes;
  std::string chunk(1 << 20, '\0');
  for (auto size = static_cast<size_t>(facts.st_size);
       std::max(size, bytes.size()) <= kMaxFileBytes;) {
    bytes.reserve(size);
    const size_t count = std::fread(chunk.data(), 1, chunk.size(), file.get());
    if (std::ferror(file.get()) != 0) return CannotUse("read", path);
    if (count == 0) return bytes;
    bytes.append(chunk, 0, count);
  }
  return absl::OutOfRangeError(
      absl::StrCat(path, " is larger than the limit of ", kMaxFileBytes >> 20, " MiB"));
}

absl::Status WriteBytes(const std::string& path, std::string_view bytes) {
  struct stat facts{};
  const bool exists = lstat(path.c_str(), &facts) == 0;
  // Renaming would replace a link, a pipe or a device itself.
  const bool in_place = path == "-" || (exists && !S_ISREG(facts.st_mode));
  const std::string draft = in_place ? path : absl::StrCat(path, ".", getpid(), ".tmp");
  FILE* const file = path == "-" ? stdout : std::fopen(draft.c_str(), "wb");
  if (file == nullptr) return CannotUse("write", path);
  if (exists && !in_place) fchmod(fileno(file), facts.st_mode);
  const bool written = std::fwrite(bytes.data(), 1, bytes.size(), file) == bytes.size();
  const bool closed = (file == stdout ? std::fflush(file) : std::fclose(file)) == 0;
  if (written && closed && (in_place || std::rename(draft.c_str(), path.c_str()) == 0))
    return absl::OkStatus();
  absl::Status failure = CannotUse("write", path);
  if (!in_place) std::remove(draft.c_str());
  return failure;
}

absl::StatusOr<Text> Decode(std::string bytes, const std::string& encoding) {
  constexpr std::string_view kMark = "\xEF\xBB\xBF";
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\x1f\x8b") ||
      bytes.starts_with("\xD0\xCF\x11\xE0")) {
    return absl::InvalidArgumentError(
        "the file is a workbook or an archive; save or unpack it as CSV");
  }
  std::string known = MarkedEncoding(bytes);
  if (known.empty()) known = encoding;
  if (!known.empty() && known != "UTF-8") {
    GRIDLEVEL_TRY_ASSIGN(bytes, Convert(bytes, known));
  }
  if (bytes.starts_with(kMark)) bytes.erase(0, kMark.size());
  if (IsAscii(bytes) || IsUtf8(bytes)) return Text{std::move(bytes)};
  if (auto mended = MendStrayBytes(bytes)) return Text{*std::move(mended), CodePage::kLooksWestern};
  return DecodeUnmarked(bytes);
}

bool IsTotal(std::string_view first_cell) {
  const std::string word = absl::AsciiStrToLower(std::string(first_cell));
  return std::ranges::count(std::array{"total", "totals", "grand total", "sum", "summe"}, word) > 0;
}

absl::Status CheckCodePage(CodePage code_page, std::span<const std::string> ids,
                           std::vector<std::string>& notes) {
  const auto accented = std::ranges::find_if_not(ids, IsAscii);
  if (code_page == CodePage::kKnown || accented == ids.end()) return absl::OkStatus();
  if (code_page == CodePage::kUnknown) {
    return Ambiguous(
        "the ids are neither UTF-8 nor Western text; name theirs, as in --encoding windows-1251 "
        "(others are shift_jis and gbk)");
  }
  notes.push_back("text that is not UTF-8 was read as Windows-1252; if " + Quoted(*accented) +
                  " looks wrong, pass --encoding");
  return absl::OkStatus();
}

bool IsAscii(std::string_view text) {
  return std::ranges::none_of(text, [](unsigned char byte) { return byte >= 0x80; });
}

std::string Plain(std::string_view utf8) {
  if (IsAscii(utf8)) return std::string(utf8);
  UErrorCode error = U_ZERO_ERROR;
  std::string plain;
  icu::Normalizer2::getNFKCInstance(error)
      ->normalize(icu::UnicodeString::fromUTF8(utf8), error)
      .toUTF8String(plain);
  return absl::StrReplaceAll(plain, {{"\u2212", "-"}, {"\u2013", "-"}, {"\u2019", "'"}});
}

std::string WithoutAccents(std::string_view utf8) {
  if (IsAscii(utf8)) return std::string(utf8);
  UErrorCode error = U_ZERO_ERROR;
  const icu::UnicodeString parts = icu::Normalizer2::getNFDInstance(error)->normalize(
      icu::UnicodeString::fromUTF8(Plain(utf8)), error);
  icu::UnicodeString letters;
  for (int32_t i = 0; i < parts.length(); ++i) {
    if (u_charType(parts[i]) != U_NON_SPACING_MARK) letters += parts[i];
  }
  std::string bare;
  return absl::StrReplaceAll(letters.toUTF8String(bare), {{"ø", "o"}, {"Ø", "O"}, {"æ", "ae"}});
}

std::string Lower(std::string_view utf8) { return absl::AsciiStrToLower(Plain(utf8)); }

std::string Quoted(std::string_view utf8) {
  size_t length = std::min<size_t>(utf8.size(), 48);
  while (length > 0 && length < utf8.size() && U8_IS_TRAIL(utf8[length])) --length;
  return absl::StrCat("\"", std::string(utf8.substr(0, length)),
                      length < utf8.size() ? "...\"" : "\"");
}

}  // namespace gridlevel::files
