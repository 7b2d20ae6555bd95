#pragma once

#include <cmath>
#include <cstdint>
#include <random>

namespace support {

/// Seeded draws that are the same with every standard library.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  double uniform(double least, double most) {
    return least + (most - least) * std::ldexp(static_cast<double>(engine_() >> 11U), -53);
  }
  double log_uniform(double least, double most) {
    return std::exp(uniform(std::log(least), std::log(most)));
  }
  int integer(int least, int most) {
    return static_cast<int>(std::floor(uniform(least, most + 1)));
  }
  bool chance(double probability) { return uniform(0, 1) < probability; }

 private:
  std::mt19937_64 engine_;
};

}  // namespace support
