#pragma once

#include <cstdint>

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace micromacro::detail {

/// Treats subnormal numbers as zero on this thread while it lives. Cold regions decay into them,
/// and many processors handle them slowly. The user's code must never run under it.
class FlushSubnormals {
 public:
  FlushSubnormals() { write(saved_ | flush_bits); }
  ~FlushSubnormals() { write(saved_); }
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;

 private:
#if defined(__SSE2__)
  using Word = unsigned;
  static constexpr Word flush_bits = 0x8040;
  static Word read() { return _mm_getcsr(); }
  static void write(Word mode) { _mm_setcsr(mode); }
#else
  using Word = std::uint8_t;
  static constexpr Word flush_bits = 0;
  static Word read() { return 0; }
  static void write(Word /*mode*/) {}
#endif
  Word saved_ = read();
};

}  // namespace micromacro::detail
