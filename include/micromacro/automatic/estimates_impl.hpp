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

/// The errors of results of these sizes. apart(a, b) gives their differences between two runs.
std::vector<double> errors_from(const Answer& answer, const std::vector<double>& sizes, double fade,
                                std::invocable<const Outputs&, const Outputs&> auto&& apart) {
  const Levels& levels = levels_of(answer);
  const auto& runs = levels.runs;
  double top = 0;
  std::vector<double> noise = sizes;
  for (double& size : noise) top = std::max(top, std::exchange(size, levels.rounding * size));
  Convergence list(apart(*runs[0], *runs[1]),
                   runs.size() > 2 ? apart(*runs[1], *runs[2]) : std::vector<double>(), sizes,
                   std::vector(sizes.size(), top), levels.most_gain);
  list.spread(fade);
  list.raise_to(levels.least_share, sizes);
  std::vector<double> errors = list.errors(noise);
  if (!levels.are_judges) return errors;
  const std::vector<double> own = apart(answer.outputs, *runs[0]);
  for (std::size_t i = 0; i < errors.size(); ++i) errors[i] += own[i];
  return errors;
}

/// The largest |a - factor b| in each cell of a mesh, at 7 points that include its ends.
inline std::vector<double> apart_by_cell(const Mesh& mesh, const Field& a, const Field& b,
                                         double factor = 1) {
  std::vector<double> apart(static_cast<std::size_t>(mesh.cells()));
  for (Index j = 0; j < mesh.cells(); ++j) {
    double& most = apart.begin()[j];
    for (int point = -3; point <= 3; ++point) {
      // Just inside, since a profile may jump on an edge.
      const double x = std::clamp(mesh.point(j, point / 3.001), mesh.edge(j),
                                  std::nextafter(mesh.edge(j + 1), -infinity));
      most = std::max(most, std::abs(a(x) - factor * b(x)));
    }
  }
  return apart;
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
  while (nearest.size() > 4)
    nearest.erase(offset(nearest[2]) < 0 ? nearest.begin() : nearest.end() - 1);
  Eigen::MatrixXd modes = 0 * data_of(solution).density.coefficients();
  for (const Index q : nearest) {
    double weight = 1;
    for (const Index p : nearest) weight *= p == q ? 1 : offset(p) / (offset(p) - offset(q));
    modes += weight * solution.distribution(q).coefficients();
  }
  return {solution.mesh(), modes};
}

}  // namespace detail

MICROMACRO_DEFINE std::vector<Estimate> curve_of(
    const Answer& answer, const std::function<std::vector<double>(const Outputs&)>& points) {
  detail::levels_of(answer);
  const std::vector<double> values = points(answer.outputs);
  const auto of = [&](const Outputs& run) {
    std::vector<double> theirs = points(run);
    if (theirs.size() == values.size()) return theirs;
    detail::refuse({"curve_of: ", theirs.size(), " points on one level and ", values.size(),
                    " on another are not allowed: every level must give the same points"});
  };
  const std::vector<double> errors = detail::errors_from(
      answer, detail::distances(values, std::vector(values.size(), 0.0)),
      detail::fade_along(values.size()),
      [&](const Outputs& a, const Outputs& b) { return detail::distances(of(a), of(b)); });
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
  detail::levels_of(answer);
  const Field ours = profile(answer.outputs);
  const Mesh& mesh = ours.mesh();
  // A cell already spans many crossings of two levels, so only its next neighbours count.
  const std::vector<double> errors =
      detail::errors_from(answer, detail::apart_by_cell(mesh, ours, ours, 0), 0.25,
                          [&](const Outputs& a, const Outputs& b) {
                            return detail::apart_by_cell(mesh, profile(a), profile(b));
                          });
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
