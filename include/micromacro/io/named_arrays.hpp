#pragma once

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

/// Calls visit(index, lane) for each entry of an array in lanes, by cell, ordinate and mode. This
/// order does not depend on the processor. Returns the shape.
std::vector<Index> in_file_order(const Slab& slab, const Buffer<Lanes>& field,
                                 std::invocable<Index, int> auto&& visit) {
  const bool by_ordinate = field.count() == slab.micro_size();
  slab.layout.for_each_cell([&](Index /*cell*/, Place at) {
    for (Index k = 0; k < (by_ordinate ? slab.ordinates : 1); ++k) {
      const Index first = by_ordinate ? slab.offset(at.row, k) : at.row * slab.order;
      for (Index i = first; i < first + slab.order; ++i) visit(i, at.lane);
    }
  });
  if (by_ordinate) return {slab.layout.cells(), slab.ordinates, slab.order};
  return {slab.layout.cells(), slab.order};
}

inline Array array_of(const Slab& slab, const Buffer<Lanes>& field) {
  Array array;
  array.shape = in_file_order(
      slab, field, [&](Index i, int lane) { array.values.push_back(get(field[i], lane)); });
  return array;
}

}  // namespace micromacro::detail
