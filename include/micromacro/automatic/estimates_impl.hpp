#pragma once

#include "micromacro/automatic/error_bars.hpp"
#include "micromacro/automatic/estimates.hpp"

namespace micromacro {
namespace detail {

inline const Levels& levels_of(const Answer& answer) {
  if (!answer.levels)
    refuse({"the answer has no levels to compare: it must come from solve, assess or refine"});
  return *answer.levels;
}

/// The largest |a - b| in each run of `count` samples.
inline std::vector<double> largest_apart(const std::vector<double>& a, const std::vector<double>& b,
                                         std::size_t count) {
  if (a.size() != b.size()) {
    refuse({"curve_of: ", b.size(), " points on one level and ", a.size(),
            " on another are not allowed: every level must give the same points"});
  }
  std::vector<double> apart(a.size() / count);
  for (std::size_t i = 0; i < a.size(); ++i)
    apart[i / count] = std::max(apart[i / count], std::abs(a[i] - b[i]));
  return apart;
}

/// The errors of results that each have `count` samples, which are `ours` in the answer itself.
inline std::vector<double> errors_from(
    const Levels& levels, const std::vector<double>& ours, std::size_t count, double fade,
    const std::function<std::vector<double>(const Outputs&)>& sample) {
  const auto& runs = levels.runs;
  const std::vector<double> last = levels.are_judges ? sample(*runs[0]) : ours;
  const std::vector<double> second = sample(*runs[1]);
  const std::vector<double> sizes = largest_apart(ours, std::vector(ours.size(), 0.0), count);
  // A judge's distance from the answer is part of the error, as rounding is.
  std::vector<double> added = largest_apart(ours, last, count);
  double top = 0;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    added[i] += levels.rounding * sizes[i];
    top = std::max(top, sizes[i]);
  }
  Convergence list(
      largest_apart(last, second, count),
      runs.size() > 2 ? largest_apart(second, sample(*runs[2]), count) : std::vector<double>(),
      sizes, std::vector(sizes.size(), top), levels.most_gain);
  list.spread(fade, sizes.size());
  list.raise_to(levels.least_share, sizes);
  return list.errors(added);
}

/// The places in a cell at which a profile is compared. The ends are just inside, since it may
/// jump.
inline constexpr std::array sample_places{-0.9999, -0.6, -0.25, 0.0, 0.25, 0.6, 0.9999};

inline std::vector<double> samples_in(const Mesh& mesh, const Field& u) {
  const Mesh& own = u.mesh();
  std::vector<double> samples;
  samples.reserve(sample_places.size() * static_cast<std::size_t>(mesh.cells()));
  for (Index j = 0, k = 0; j < mesh.cells(); ++j) {
    for (const double y : sample_places) {
      // The offset is added last, since x may be far larger than the cell.
      const double offset = mesh.width(j) * (1 + y) / 2;
      while (k + 1 < own.cells() && offset >= own.edge(k + 1) - mesh.edge(j)) ++k;
      samples.push_back(u.in_cell(k, 2 * (mesh.edge(j) - own.edge(k) + offset) / own.width(k) - 1));
    }
  }
  return samples;
}

/// f at any v, by a cubic through the four nearest ordinates that fly the same way.
inline Field distribution_at(const Solution& solution, double v) {
  const Quadrature& velocities = solution.velocities();
  const auto offset = [&](Index q) { return velocities.nodes()[q] - v; };
  std::vector<Index> nearest;
  for (Index k = 0; k < velocities.size(); ++k) {
    const Index q = velocities.ascending(k);
    if (offset(q) == 0) return solution.distribution(q);
    if (velocities.nodes()[q] * v >= 0 && velocities.weights()[q] > 0) nearest.push_back(q);
  }
  keep_nearest(nearest, 4, offset);
  const auto node = [&](Index n) { return offset(nearest.begin()[n]); };
  Eigen::MatrixXd modes = 0 * data_of(solution).density.coefficients();
  for (Index n = 0; const Index q : nearest)
    modes += lagrange_weight(n++, std::ssize(nearest), 0, node) *
             solution.distribution(q).coefficients();
  return {solution.mesh(), modes};
}

}  // namespace detail

MICROMACRO_DEFINE std::vector<Estimate> curve_of(
    const Answer& answer, const std::function<std::vector<double>(const Outputs&)>& points) {
  const detail::Levels& levels = detail::levels_of(answer);
  const std::vector<double> values = points(answer.outputs);
  const std::vector<double> errors =
      detail::errors_from(levels, values, 1, detail::fade_along(values.size()), points);
  std::vector<Estimate> curve(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) curve[i] = {values[i], errors[i]};
  return curve;
}

MICROMACRO_DEFINE Estimate estimate_of(const Answer& answer,
                                       const std::function<double(const Solution&)>& result) {
  return curve_of(answer, [&](const Outputs& run) { return std::vector{result(*run.last)}; })[0];
}

MICROMACRO_DEFINE Field error_of(const Answer& answer,
                                 const std::function<Field(const Outputs&)>& profile) {
  const detail::Levels& levels = detail::levels_of(answer);
  const Field ours = profile(answer.outputs);
  const Mesh& mesh = ours.mesh();
  // A cell already spans many crossings of two levels, so only its next neighbours count.
  const std::vector<double> errors = detail::errors_from(
      levels, detail::samples_in(mesh, ours), detail::sample_places.size(), 0.25,
      [&](const Outputs& run) { return detail::samples_in(mesh, profile(run)); });
  return {mesh, Eigen::Map<const Eigen::RowVectorXd>(errors.data(), mesh.cells())};
}

MICROMACRO_DEFINE Field distribution_error(const Answer& answer, Index q) {
  const Quadrature velocities = answer.solution().velocities();
  detail::require_between("the ordinate q", q, 0, velocities.size() - 1);
  return error_of(answer, [&](const Outputs& run) {
    return detail::distribution_at(*run.last, velocities.nodes()[q]);
  });
}

}  // namespace micromacro
