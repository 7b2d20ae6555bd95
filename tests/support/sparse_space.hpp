#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <functional>
#include <vector>

#include <micromacro/space/basis.hpp>

// The weak forms of the sparse reference, assembled entry by entry.
namespace reference {

namespace mm = micromacro;
using mm::Index;
using Real = long double;  // so that the reference's own rounding does not blur the comparison
using Sparse = Eigen::SparseMatrix<Real>;
using Vector = Eigen::Matrix<Real, Eigen::Dynamic, 1>;
using Entries = std::vector<Eigen::Triplet<Real, Index>>;

inline Real legendre(Index n, Real y) {
  const std::vector<Real> values{1, y, (3 * y * y - 1) / 2, (5 * y * y - 3) * y / 2,
                                 ((35 * y * y - 30) * y * y + 3) / 8};
  return values.begin()[n];
}

inline Sparse assemble(Index size, const Entries& entries) {
  Sparse result(size, size);
  result.setFromTriplets(entries.begin(), entries.end());
  return result;
}

inline void add_block(Entries& entries, Index row, Index column, Real factor, const Sparse& block) {
  for (Index k = 0; k < block.outerSize(); ++k) {
    for (Sparse::InnerIterator it(block, k); it; ++it) {
      entries.emplace_back(row * block.rows() + it.row(), column * block.rows() + it.col(),
                           factor * it.value());
    }
  }
}

/// The matrices of one field.
struct Space {
  mm::Mesh mesh;
  Index order;
  bool periodic;
  std::vector<Index> upwind = {};  // the faces that are two walls back to back
  Index size = mesh.cells() * order;

  /// The values of the basis on the left (-1) or right (1) face of a cell.
  [[nodiscard]] Vector trace(Index cell, Real side) const {
    Vector result = Vector::Zero(size);
    for (Index i = 0; i < order; ++i) result[cell * order + i] = legendre(i, side);
    return result;
  }
  [[nodiscard]] Vector wall(int s) const {
    return s == 0 ? trace(0, -1) : trace(mesh.cells() - 1, 1);
  }

  [[nodiscard]] Sparse outer(const Vector& test, const Vector& trial) const {
    Entries entries;
    for (Index i = 0; i < size; ++i) {
      for (Index k = 0; k < size && test[i] != 0; ++k) {
        if (trial[k] != 0) entries.emplace_back(i, k, test[i] * trial[k]);
      }
    }
    return assemble(size, entries);
  }

  /// -(u, p') - sum of u* [p], with u* from one side, or the own trace on a wall or an upwind face.
  [[nodiscard]] Sparse derivative(bool from_left) const {
    Entries entries;
    for (Index i = 0; i < size; ++i) {
      for (Index k = i - 1; k >= i - i % order; k -= 2) entries.emplace_back(i, k, -2);
    }
    const Index n = mesh.cells();
    for (Index face = periodic ? 0 : 1; face < n; ++face) {
      const Vector before = trace((face + n - 1) % n, 1);
      const Vector after = trace(face, -1);
      const bool own = std::ranges::count(upwind, face) > 0;
      add_block(entries, 0, 0, 1, outer(before, own || from_left ? before : after));
      add_block(entries, 0, 0, -1, outer(after, own || !from_left ? after : before));
    }
    for (int s = 0; s < 2 && !periodic; ++s)
      add_block(entries, 0, 0, 2 * s - 1, outer(wall(s), wall(s)));
    return assemble(size, entries);
  }

  /// (sigma u, p), by a Gauss rule.
  [[nodiscard]] Sparse mass(const std::function<double(double)>& sigma, Index points = 10) const {
    Entries entries;
    for (Index j = 0; j < mesh.cells(); ++j) {
      for (const auto& [y, weight] : mm::detail::gauss_rule(points)) {
        const Real sample = mesh.width(j) * weight * sigma(mesh.point(j, y));
        for (Index i = 0; i < order * order; ++i) {
          entries.emplace_back(j * order + i / order, j * order + i % order,
                               sample * legendre(i / order, y) * legendre(i % order, y));
        }
      }
    }
    return assemble(size, entries);
  }

  /// (u, p).
  [[nodiscard]] Vector load(const std::function<double(double)>& u) const {
    Vector first = Vector::Zero(size);
    for (Index i = 0; i < size; i += order) first[i] = 1;
    return mass(u) * first;
  }
};

}  // namespace reference
