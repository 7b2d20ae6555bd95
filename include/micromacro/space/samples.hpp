#pragma once

#include <algorithm>
#include <cmath>

#include "micromacro/space/basis.hpp"

namespace micromacro::detail {

/// mean of u P_i over a cell = sum_p weight_p value_p P_i(y_p)
///
/// A function on one cell, as a rule with its values. The points ascend.
struct Samples {
  struct Point {
    double y, weight, value;
    CellModes basis;
  };

  Buffer<Point> points;
  /// How far a plain Gauss rule is off, relative to the mean of |u|; 0 if these are its points.
  double roughness = 0;

  void evaluate_basis() {
    for (Point& point : points) {
      Legendre polynomial(point.y);
      for (int i = 0; i < limits::order; ++i, polynomial.raise())
        point.basis[i] = polynomial.value();
    }
  }

  /// The L2 projection.
  [[nodiscard]] CellModes modes(int order) const {
    CellModes result{};
    const double base = offset();
    for (const Point& point : points) {
      const double sample = point.weight * (point.value - base);
      for (int i = 0; i < order; ++i) result[i] += (2 * i + 1) * sample * point.basis[i];
    }
    result[0] += base;
    return result;
  }

  /// (u P_k, P_i) on a cell of that width, exactly diagonal if u is constant.
  [[nodiscard]] CellMatrix product(int order, double width) const {
    CellMatrix matrix{};
    const double base = offset();
    for (int i = 0; i < order; ++i) matrix[i][i] = base * width * mode_mass(i);
    for (const Point& point : points) {
      if (point.value == base) continue;
      const double sample = (point.value - base) * point.weight * width;
      for (int k = 0; k < order; ++k) {
        for (int i = 0; i < order; ++i) matrix[k][i] += sample * (point.basis[i] * point.basis[k]);
      }
    }
    return matrix;
  }

  /// The means of u, of u y and of |u|.
  [[nodiscard]] Small<double, 3> moments() const {
    Small<double, 3> total{};
    for (const Point& point : points) {
      const double u = point.weight * point.value;
      total = total + Small<double, 3>{u, u * point.y, std::abs(u)};
    }
    return total;
  }

  [[nodiscard]] double least() const { return std::ranges::min(points, {}, &Point::value).value; }
  [[nodiscard]] double most() const { return std::ranges::max(points, {}, &Point::value).value; }

 private:
  /// Taking out a sample makes a constant come out exact. That of a spike would cost digits.
  [[nodiscard]] double offset() const { return roughness == 0 ? points[0].value : 0; }
};

}  // namespace micromacro::detail
