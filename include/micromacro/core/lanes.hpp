#pragma once

#include "micromacro/core/buffer.hpp"
#include "micromacro/core/compiler.hpp"

namespace micromacro::detail {

// Lanes is one vector register of doubles, with elementwise arithmetic. It is the compiler's own
// vector type: an Eigen array here builds an expression template for every operation of the kernel.
#if defined(__GNUC__)

#if defined(__AVX512F__)
inline constexpr int lane_count = 8;
#elif defined(__AVX__)
inline constexpr int lane_count = 4;
#else
inline constexpr int lane_count = 2;
#endif
using Lanes [[gnu::vector_size(lane_count * sizeof(double))]] = double;
MICROMACRO_INLINE double get(const Lanes& lanes, int lane) { return lanes[lane]; }
MICROMACRO_INLINE void set(Lanes& lanes, int lane, double value) { lanes[lane] = value; }
/// Asks for what a pass through memory will soon need. The address is only a hint, and may be past
/// the end of an array.
MICROMACRO_INLINE void read_ahead(const void* now) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(now) + 3072), 0,
                     2);
}

#else

inline constexpr int lane_count = 1;
using Lanes = double;
inline double get(const Lanes& lanes, int /*lane*/) { return lanes; }
inline void set(Lanes& lanes, int /*lane*/, double value) { lanes = value; }
inline void read_ahead(const void* /*now*/) {}

#endif

MICROMACRO_INLINE Lanes splat(double value) { return value - Lanes{}; }

MICROMACRO_INLINE Lanes magnitude(const Lanes& lanes) { return lanes > -lanes ? lanes : -lanes; }

/// `value` in one lane and zero in the others.
MICROMACRO_INLINE Lanes only(int lane, double value) {
  Lanes lanes{};
  set(lanes, lane, value);
  return lanes;
}

MICROMACRO_INLINE double sum(const Lanes& lanes) {
  double total = 0;
  MICROMACRO_UNROLL
  for (int lane = 0; lane < lane_count; ++lane) total += get(lanes, lane);
  return total;
}

/// Moves every value one lane up (Shift = 1) or down (-1), and fills the gap with `entering`.
template <int Shift>
  requires(Shift == 1 || Shift == -1)
MICROMACRO_INLINE Lanes shifted(const Lanes& lanes, double entering) {
  Lanes result{};
  MICROMACRO_UNROLL
  for (int lane = 0; lane < lane_count; ++lane) {
    const int from = lane - Shift;
    set(result, lane, from < 0 || from == lane_count ? entering : get(lanes, from));
  }
  return result;
}

/// The largest magnitude among the values added; NaN if one of them is not finite.
class Largest {
 public:
  MICROMACRO_INLINE void add(const Lanes& value) {
    most_ = magnitude(value) > most_ ? magnitude(value) : most_;
    total_ += 0x1p-40 * magnitude(value);  // so small a share cannot overflow
  }
  [[nodiscard]] double value() const {
    double most = 0;
    for (int lane = 0; lane < lane_count; ++lane) most = std::max(most, get(most_, lane));
    return is_finite(sum(total_)) ? most : std::numeric_limits<double>::quiet_NaN();
  }

 private:
  Lanes most_{};
  Lanes total_{};
};

inline double largest(const Buffer<Lanes>& values) {
  Largest result;
  for (const Lanes& value : values) result.add(value);
  return result.value();
}

}  // namespace micromacro::detail
