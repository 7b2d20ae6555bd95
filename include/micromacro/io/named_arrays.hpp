#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <map>
#include <string>
#include <vector>

#include "micromacro/discrete/slab.hpp"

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
/// rounding of another compiler or processor.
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

/// Calls visit(index, lane) for each entry of an array in lanes, by cell, then by ordinate if it
/// has those, then by mode. This order does not depend on the processor. Returns the shape.
std::vector<Index> in_file_order(const Slab& slab, const Buffer<Lanes>& field, bool by_ordinate,
                                 std::invocable<Index, int> auto&& visit) {
  const Index modes = by_ordinate ? slab.order : field.count() / slab.layout.rows();
  slab.layout.for_each_cell([&](Index /*cell*/, Place at) {
    for (Index k = 0; k < (by_ordinate ? slab.ordinates : 1); ++k) {
      const Index first = by_ordinate ? slab.offset(at.row, k) : at.row * modes;
      for (Index i = first; i < first + modes; ++i) visit(i, at.lane);
    }
  });
  if (by_ordinate) return {slab.layout.cells(), slab.ordinates, modes};
  return {slab.layout.cells(), modes};
}

inline Array array_of(const Slab& slab, const Buffer<Lanes>& field, bool by_ordinate = false) {
  Array array;
  array.shape = in_file_order(slab, field, by_ordinate, [&](Index i, int lane) {
    array.values.push_back(get(field[i], lane));
  });
  return array;
}

}  // namespace micromacro::detail
