#pragma once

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
