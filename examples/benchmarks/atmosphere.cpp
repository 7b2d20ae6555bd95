// Prints the seconds that one call on the 50-layer atmosphere takes, for from_python.py.
#include <cstdio>

#include <micromacro/automatic/one_group.hpp>

#include "support/problems.hpp"
#include "support/stopwatch.hpp"

int main() {
  const micromacro::Stack air = support::atmosphere(0.02);
  const micromacro::Goal goal{.profiles = false, .depths = air.edges()};
  constexpr int calls = 500;
  micromacro::solve(air, goal);
  const support::Stopwatch watch;
  for (int n = 0; n < calls; ++n) micromacro::solve(air, goal);
  std::printf("%g\n", watch.seconds() / calls);
  return 0;
}
