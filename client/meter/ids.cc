#include "client/meter/ids.h"

#include <bit>
#include <cstdint>

namespace gridlevel::meter {
namespace {

bool IsUtf8(const std::string& text) {
  constexpr uint32_t kLowest[] = {0, 0, 0x80, 0x800, 0x10000};
  for (size_t i = 0; i < text.size();) {
    const auto lead = static_cast<unsigned char>(text[i++]);
    const int length = std::countl_one(lead);
    if (length == 0) continue;
    if (length == 1 || length > 4) return false;
    uint32_t code = lead & (0x7f >> length);
    for (int read = 1; read < length; ++read, ++i) {
      if ((text[i] & 0xc0) != 0x80) return false;  // Also stops at the string's terminator.
      code = code << 6 | (text[i] & 0x3f);
    }
    if (code < kLowest[length] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000))
      return false;
  }
  return true;
}

}  // namespace

bool CanSendId(const std::string& id) { return id.size() <= kMaxIdBytes && IsUtf8(id); }

}  // namespace gridlevel::meter
