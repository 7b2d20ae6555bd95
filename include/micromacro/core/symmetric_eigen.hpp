#pragma once

#include "micromacro/core/buffer.hpp"

namespace micromacro::detail {

/// A dense matrix of a size that is known at run time, by columns.
using Columns = Buffer<Buffer<double>>;

inline Columns zero_columns(Index rows, Index columns) {
  Columns matrix(columns);
  for (Buffer<double>& column : matrix) column = Buffer<double>(rows);
  return matrix;
}

/// Makes a symmetric matrix diagonal by Jacobi's rotations, and returns its eigenvectors. Eigen's
/// solver would add seconds to the compilation of every file that includes the library.
inline Columns diagonalise(Columns& a) {
  const Index size = a.count();
  Columns vectors = zero_columns(size, size);
  double largest = 0;
  for (Index i = 0; i < size; ++i) {
    vectors[i][i] = 1;
    for (const double entry : a[i]) largest = std::max(largest, std::abs(entry));
  }
  for (bool is_diagonal = false; !is_diagonal;) {
    is_diagonal = true;
    for (Index p = 0; p < size; ++p) {
      for (Index q = p + 1; q < size; ++q) {
        if (!(std::abs(a[p][q]) > round_off * largest)) continue;
        is_diagonal = false;
        const double slope = (a[q][q] - a[p][p]) / (2 * a[p][q]);
        const double tangent = 1 / (slope + std::copysign(std::sqrt(1 + slope * slope), slope));
        const double cosine = 1 / std::sqrt(1 + tangent * tangent);
        const auto turn = [&](double& x, double& y) {
          const double before = x;
          x = cosine * (x - tangent * y);
          y = cosine * (y + tangent * before);
        };
        for (Index i = 0; i < size; ++i) turn(a[p][i], a[q][i]);
        for (Index i = 0; i < size; ++i) turn(a[i][p], a[i][q]);
        for (Index i = 0; i < size; ++i) turn(vectors[p][i], vectors[q][i]);
        a[p][q] = a[q][p] = 0;
      }
    }
  }
  return vectors;
}

}  // namespace micromacro::detail
