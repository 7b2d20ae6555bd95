#pragma once

#include <cstdint>

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace micromacro::detail {

/// Treats subnormal numbers as zero on this thread while it lives. Cold regions decay into them,
/// and many processors handle them slowly. The user's code must never run under it. It acts on
/// x86 and AArch64, and does nothing elsewhere.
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
#elif defined(__aarch64__) && defined(__GNUC__)
  using Word = std::uint64_t;
  static constexpr Word flush_bits = Word{1} << 24U;
  static Word read() {
    Word mode = 0;
    asm volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
  }
  static void write(Word mode) { asm volatile("msr fpcr, %0" : : "r"(mode) : "memory"); }
#else
  using Word = std::uint8_t;
  static constexpr Word flush_bits = 0;
  static Word read() { return 0; }
  static void write(Word /*mode*/) {}
#endif
  Word saved_ = read();
};

}  // namespace micromacro::detail
