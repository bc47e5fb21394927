// The encoding of what a policy remembers: unsigned numbers, seven bits to a byte, low bits first.

#ifndef GRIDLEVEL_CORE_ONLINE_MEMORY_H_
#define GRIDLEVEL_CORE_ONLINE_MEMORY_H_

#include <cstdint>
#include <string>
#include <string_view>

namespace gridlevel {

inline void AppendNumber(std::string& bytes, uint64_t number) {
  for (; number >= 0x80; number >>= 7) bytes.push_back(static_cast<char>(number | 0x80));
  bytes.push_back(static_cast<char>(number));
}

class MemoryReader {
 public:
  explicit MemoryReader(std::string_view bytes) : bytes_(bytes) {}

  // Whether every number so far was there, and in its range.
  bool ok() const { return ok_; }

  // The next number, or `low` if it is missing or out of range.
  int64_t Next(int64_t low, int64_t high) {
    uint64_t number = 0;
    for (int shift = 0; shift < 64 && !bytes_.empty(); shift += 7) {
      const auto byte = static_cast<uint8_t>(bytes_.front());
      bytes_.remove_prefix(1);
      number |= uint64_t{byte & 0x7fU} << shift;
      if (byte >= 0x80) continue;
      const auto value = static_cast<int64_t>(number);
      if (value >= low && value <= high) return value;
      break;
    }
    ok_ = false;
    return low;
  }

 private:
  std::string_view bytes_;
  bool ok_ = true;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_MEMORY_H_
