#pragma once

#include "micromacro/model/solution_data.hpp"

// The results that tell directions apart.

namespace micromacro::detail {

/// A field and the modes of the beams' part in it, which may be empty.
inline Field plus(Field field, const Eigen::MatrixXd& beams) {
  if (beams.size() == 0) return field;
  Eigen::MatrixXd sum = field.coefficients();
  for (Index i = 0; i < sum.size(); ++i) sum(i) += beams(i);
  return {field.mesh(), std::move(sum)};
}

/// What passes x from the left (0) or from the right (1). On an edge it takes the upwind values,
/// which are far more accurate than the others.
inline Flow flow_at(const SolutionData& data, int from, double x) {
  const Mesh& mesh = data.density.mesh();
  const Index j = mesh.locate(x);
  const Index edge = mesh.edge_at(x);
  Flow flow;
  if (data.metadata->uncollided)
    flow = data.metadata->uncollided(from, edge < 0 ? x : mesh.edge(edge), data.sampled);
  for (Index k = 0; k < data.velocities.size(); ++k) {
    const Index q = data.velocities.ascending(k);
    const double speed = (from == 0 ? 1 : -1) * data.velocities.nodes()[q];
    if (speed <= 0) continue;
    double f = edge < 0 ? 0 : data.arriving(k, edge);
    Legendre basis(2 * (x - mesh.centre(j)) / mesh.width(j));
    for (int i = 0; i < data.density.order() && edge < 0; ++i, basis.raise())
      f += data.mode(q, j, i) * basis.value();
    flow.diffuse += data.velocities.weights()[q] * speed * f;
  }
  return flow;
}

/// f just inside a wall, on the ray that has this cosine outside. It is smooth in the lesser of the
/// cosines inside and outside, and is interpolated in that, through the nearest ordinates that can
/// leave.
inline double reaching_at(const SolutionData& data, int side, double cosine) {
  require_cosine("reaching: cosine", cosine);
  const Surface& surface = data.metadata->surfaces.at(static_cast<std::size_t>(side));
  const double inner = surface.inner_cosine(cosine);
  if (inner == 0) return 0;
  const Index wall = side * data.density.mesh().cells();
  struct Point {
    double offset, f;
  };
  std::vector<Point> points;
  for (Index n = 0; n < data.velocities.size(); ++n) {
    const Index k = side == 0 ? data.velocities.size() - 1 - n : n;
    const Index q = data.velocities.ascending(k);
    const double v = (side == 0 ? -1 : 1) * data.velocities.nodes()[q];
    if (v <= 0) continue;
    if (std::abs(v - inner) <= 1e-12 * v) return data.arriving(k, wall);
    const double outer = refracted(surface.index, v);
    const Point point{std::min(v, outer) - std::min(inner, cosine), data.arriving(k, wall)};
    if (outer > 0 && data.velocities.weights()[q] > 0 &&
        (points.empty() || points.back().offset != point.offset))
      points.push_back(point);
  }
  // Three on each side, where there are so many.
  while (points.size() > 6) points.erase(points[3].offset < 0 ? points.begin() : points.end() - 1);
  double f = 0;
  for (const Point& point : points) {
    double term = point.f;
    for (const Point& other : points) {
      if (&other != &point) term *= other.offset / (other.offset - point.offset);
    }
    f += term;
  }
  return f;
}

/// What the surface lets out of that.
inline double leaving_at(const SolutionData& data, int side, double cosine) {
  require_cosine("leaving: cosine", cosine);
  const Surface& surface = data.metadata->surfaces.at(static_cast<std::size_t>(side));
  const double inner = surface.inner_cosine(cosine);
  if (inner == 0) return 0;
  return passed(surface, inner) / (surface.index * surface.index) * reaching_at(data, side, cosine);
}

}  // namespace micromacro::detail
