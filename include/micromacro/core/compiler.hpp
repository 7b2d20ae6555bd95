#pragma once

// Nearly every header of the library needs these, and gets them from here.
#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

// At -O2, compilers neither unroll nor inline enough to keep a cell's modes in registers.
#if defined(__GNUC__)
#define MICROMACRO_INLINE [[gnu::always_inline]] inline
#define MICROMACRO_OUTLINE [[gnu::noinline]]
#define MICROMACRO_COLD [[gnu::cold, gnu::noinline]] inline
#define MICROMACRO_UNROLL _Pragma("GCC unroll 16")
#else
#define MICROMACRO_INLINE inline
#define MICROMACRO_OUTLINE
#define MICROMACRO_COLD inline
#define MICROMACRO_UNROLL
#endif

// Marks the definition of a function that micromacro::compiled holds. Linking that library defines
// MICROMACRO_COMPILED, and the public headers then leave such definitions out.
#ifdef MICROMACRO_COMPILED
#define MICROMACRO_DEFINE
#else
#define MICROMACRO_DEFINE inline
#endif
