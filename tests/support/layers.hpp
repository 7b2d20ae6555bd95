#pragma once

#include <Eigen/LU>
#include <vector>

#include "support/random_problem.hpp"

/// A uniform layer, by its optical thickness in scattering and in absorption.
struct Layer {
  double width, scattering, absorption;
};

/// Voids, thick absorbers, thick scatterers and ordinary layers.
inline std::vector<Layer> random_stack(Random& random) {
  std::vector<Layer> layers(static_cast<std::size_t>(random.integer(2, 6)));
  for (Layer& layer : layers) {
    const bool follows_void =
        &layer != layers.data() && (&layer)[-1].scattering + (&layer)[-1].absorption == 0;
    const double thick = random.log_uniform(10, 1e5);
    layer = pick<Layer>(random, {{1, follows_void ? 1.0 : 0.0, 0},
                                 {1, 0, thick},
                                 {1, thick, 0},
                                 {1, thick, random.log_uniform(0.01, 3) / thick},
                                 {1, random.log_uniform(0.1, 3), random.log_uniform(0.01, 1)}});
    layer.width = random.log_uniform(0.3, 3);
  }
  return layers;
}

/// The layers between vacuum walls, each with `cells` equal cells.
inline mm::Problem stacked(const std::vector<Layer>& layers, Index cells, double epsilon) {
  std::vector<mm::Region> regions;
  std::vector<double> interfaces;
  std::vector<double> scattering;
  std::vector<double> absorption;
  for (const Layer& layer : layers) {
    if (!regions.empty()) interfaces.push_back(regions.back().end);
    regions.push_back({(regions.empty() ? 0 : regions.back().end) + layer.width, cells});
    scattering.push_back(epsilon * layer.scattering / layer.width);
    absorption.push_back(layer.absorption / (epsilon * layer.width));
  }
  return {.mesh = mm::Mesh::regions(0, regions),
          .velocities = mm::double_gauss(4),
          .epsilon = epsilon,
          .scattering = mm::Piecewise(interfaces, scattering),
          .absorption = mm::Piecewise(interfaces, absorption),
          .left = mm::vacuum(),
          .right = mm::vacuum()};
}

/// What leaves by the lit wall and by the other, over what enters.
inline Eigen::Vector2d leakages(const mm::Solution& solution, mm::Side lit = mm::Side::left) {
  const mm::WallCurrents near = solution.wall_currents(lit);
  const mm::Side other = lit == mm::Side::left ? mm::Side::right : mm::Side::left;
  return Eigen::Vector2d(near.outgoing, solution.wall_currents(other).outgoing) / near.incoming;
}

/// leakages() of a stack under isotropic light, exact in space, by doubling and adding.
inline Eigen::Vector2d exact_leakages(const std::vector<Layer>& layers) {
  using Matrix = Eigen::Matrix<long double, 2, 2>;
  using Vector = Eigen::Matrix<long double, 2, 1>;
  const Vector v(0.5L - std::sqrt(1 / 12.0L), 0.5L + std::sqrt(1 / 12.0L));  // double_gauss(4)
  const Matrix one = Matrix::Identity();
  Matrix reflection = Matrix::Zero();  // of all that lies beyond
  Matrix transmission = one;
  const auto cover = [&](const Matrix& r, const Matrix& t, Matrix& beyond, Matrix& through) {
    const Matrix onward = (one - r * beyond).inverse() * t;
    beyond = r + t * beyond * onward;
    through = through * onward;
  };
  for (const Layer& layer : std::vector(layers.rbegin(), layers.rend())) {
    const long double depth = 0.0L + layer.scattering + layer.absorption;
    const int doublings = depth == 0 ? 0 : std::max(0, 14 + std::ilogb(depth));
    const long double sliver = std::ldexp(0.5L, -doublings);
    // The trapezoidal rule across a sliver, for the sums and the differences of the two halves.
    const Matrix loss = sliver * depth * Matrix(v.cwiseInverse().asDiagonal());
    const Matrix gain =
        sliver * layer.scattering / 2 * v.cwiseInverse() * Vector::Ones().transpose();
    const Matrix sum = (one + loss - gain).inverse() * (one - loss + gain);
    const Matrix difference = (one + loss).inverse() * (one - loss);
    Matrix r = (sum - difference) / 2;
    Matrix t = (sum + difference) / 2;
    for (int n = 0; n < doublings; ++n) cover(Matrix(r), Matrix(t), r, t);
    cover(r, t, reflection, transmission);
  }
  return {v.dot(reflection * Vector::Ones()), v.dot(transmission * Vector::Ones())};
}
