#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <concepts>

namespace support {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// The least time of as many runs as fit in `budget` seconds, and of one at least.
double best_seconds(std::invocable auto&& run, double budget = 0.02) {
  const Stopwatch all;
  double best = HUGE_VAL;
  do {
    const Stopwatch one;
    run();
    best = std::min(best, one.seconds());
  } while (all.seconds() < budget);
  return best;
}

}  // namespace support
