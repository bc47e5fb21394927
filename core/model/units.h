// The core's units, as distinct types: a point in time, a length of time, and a power.

#ifndef GRIDLEVEL_CORE_MODEL_UNITS_H_
#define GRIDLEVEL_CORE_MODEL_UNITS_H_

#include <compare>
#include <cstdint>

namespace gridlevel {

// An integer that adds only to its own kind.
template <typename Tag>
struct Quantity {
  constexpr Quantity() = default;
  constexpr explicit Quantity(int64_t count) : value(count) {}

  friend constexpr auto operator<=>(Quantity, Quantity) = default;
  constexpr Quantity operator-() const { return Quantity(-value); }
  constexpr Quantity operator+(Quantity other) const { return Quantity(value + other.value); }
  constexpr Quantity operator-(Quantity other) const { return Quantity(value - other.value); }
  constexpr Quantity& operator+=(Quantity other) { return *this = *this + other; }
  constexpr Quantity& operator-=(Quantity other) { return *this = *this - other; }

  int64_t value = 0;
};

using Slots = Quantity<struct SlotsTag>;
using Watts = Quantity<struct WattsTag>;

// One slot, counted from the Unix epoch.
struct Slot {
  constexpr Slot() = default;
  constexpr explicit Slot(int64_t index) : value(index) {}

  friend constexpr auto operator<=>(Slot, Slot) = default;
  constexpr Slot operator+(Slots length) const { return Slot(value + length.value); }
  constexpr Slot operator-(Slots length) const { return Slot(value - length.value); }
  constexpr Slots operator-(Slot other) const { return Slots(value - other.value); }
  constexpr Slot& operator+=(Slots length) { return *this = *this + length; }
  constexpr Slot& operator++() { return *this += Slots(1); }

  int64_t value = 0;
};

// The slots from `begin` up to, and not including, `end`.
struct SlotRange {
  friend constexpr bool operator==(SlotRange, SlotRange) = default;
  constexpr Slots length() const { return end - begin; }

  Slot begin;
  Slot end;
};

// Later than any real slot, with room left for arithmetic.
inline constexpr Slot kEndOfTime{int64_t{1} << 60};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_UNITS_H_
