#pragma once

#include <Eigen/Core>

// The layout of this library's types, and the way that Eigen allocates, depend on the width of the
// vector registers and on Eigen's storage order. The linker keeps one copy of each inline function,
// so files that differ in those would link and then crash. Each mark below is thread-local in one
// kind of file and not in the other, and an ELF linker refuses that, quoting the mark's name.
#if defined(__GNUC__) && defined(__ELF__) && !defined(MICROMACRO_ALLOW_MIXED_FLAGS)
namespace micromacro::detail {

#if defined(__AVX__)
[[gnu::used]] inline thread_local char every_file_needs_the_same_march_as_to_avx = 0;
#else
[[gnu::used]] inline char every_file_needs_the_same_march_as_to_avx = 0;
#endif

#if defined(__AVX512F__)
[[gnu::used]] inline thread_local char every_file_needs_the_same_march_as_to_avx512 = 0;
#else
[[gnu::used]] inline char every_file_needs_the_same_march_as_to_avx512 = 0;
#endif

#if defined(EIGEN_DEFAULT_TO_ROW_MAJOR)
[[gnu::used]] inline thread_local char every_file_needs_the_same_eigen_storage_order = 0;
#else
[[gnu::used]] inline char every_file_needs_the_same_eigen_storage_order = 0;
#endif

}  // namespace micromacro::detail
#endif
