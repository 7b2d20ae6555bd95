#pragma once

#include <map>

#include "micromacro/core/limits.hpp"
#include "micromacro/core/numbers.hpp"

namespace micromacro::detail {

/// Numbers in row-major order, as a file holds them. A single number has no shape.
struct Array {
  std::vector<Index> shape;
  std::vector<double> values;
};

using NamedArrays = std::map<std::string, Array>;

inline Array array_of(const Numbers& numbers) {
  return {{std::ssize(numbers.values)}, numbers.values};
}

/// Whether two samples are the same to that share of the largest. By default it allows for the
/// rounding of another compiler or processor. These round figures are in docs/file-formats.md.
inline bool agree(const Array& a, const Array& b, double share = 1e-13, double own_share = 0) {
  if (a.shape != b.shape) return false;
  double scale = 0;
  for (const double value : a.values) scale = std::max(scale, std::abs(value));
  return std::equal(a.values.begin(), a.values.end(), b.values.begin(), [&](double x, double y) {
    return std::abs(x - y) <= share * scale + own_share * std::abs(x);
  });
}

/// The same for adaptive integrals, which rounding may send down other bisections.
inline bool agree_each(const Array& a, const Array& b) { return agree(a, b, 1e-11, 1e-8); }

}  // namespace micromacro::detail
