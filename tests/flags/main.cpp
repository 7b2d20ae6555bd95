// A user's program with known answers. CMakeLists.txt builds it under the flags that users have.
// With an argument, it traps the floating-point exceptions first.
#include <cfenv>
#include <iostream>

#include "expect.hpp"

int main([[maybe_unused]] int argc, char** /*argv*/) try {
#ifdef __GLIBC__
  if (argc > 1 && feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW) == -1) return 77;
#else
  if (argc > 1) return 77;
#endif
  check_one_group();
#ifndef ONE_GROUP_ONLY
  check_groups_and_heat();
  check_fits();
#endif
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
