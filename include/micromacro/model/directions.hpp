#pragma once

#include "micromacro/core/lagrange.hpp"
#include "micromacro/model/solution_data.hpp"

// The results that tell directions apart.

namespace micromacro::detail {

/// A field and the modes of an uncollided part of it, which may be empty.
inline Field plus(Field field, const Eigen::MatrixXd& part) {
  if (part.size() == 0) return field;
  Eigen::MatrixXd sum = field.coefficients();
  for (Index i = 0; i < sum.size(); ++i) sum(i) += part(i);
  return {field.mesh(), std::move(sum)};
}

inline Field plus(Field density, const Moments& uncollided) {
  Field whole = plus(plus(std::move(density), uncollided.beams), uncollided.fans);
  if (uncollided.misjudged == 0) return whole;
  const double share = whole.integral() < 0 ? -uncollided.misjudged : uncollided.misjudged;
  return {whole.mesh(), (1 + share) * whole.coefficients()};
}

/// What the rays of exact layers carry past x, which is that edge of the mesh or none.
inline double exact_flow(const SolutionData& data, int from, double x, Index edge) {
  if (edge >= 0) return data.exact->on_edges[from][edge];
  if (data.has_profiles()) return data.exact->flows.begin()[from](x);
  refuse({"flows(", x, ") is not allowed after a solve with profiles = false: ",
          "x must be on an interface, or among the goal's depths"});
}

/// The same for the ordinates of a mesh. On an edge it takes the upwind values, which are far more
/// accurate than the others.
inline double ordinate_flow(const SolutionData& data, int from, double x, Index edge) {
  const Mesh& mesh = data.density.mesh();
  const Index j = mesh.locate(x);
  double flow = 0;
  for (Index k = 0; k < data.velocities.size(); ++k) {
    const Index q = data.velocities.ascending(k);
    const double speed = (from == 0 ? 1 : -1) * data.velocities.nodes()[q];
    if (speed <= 0) continue;
    double f = edge < 0 ? 0 : data.arriving(k, edge);
    Legendre basis(2 * (x - mesh.centre(j)) / mesh.width(j));
    for (int i = 0; i < data.density.order() && edge < 0; ++i, basis.raise())
      f += data.mode(q, j, i) * basis.value();
    flow += data.velocities.weights()[q] * speed * f;
  }
  return flow;
}

inline Flows flows_at(const SolutionData& data, double x) {
  const Mesh& mesh = data.density.mesh();
  const Index edge = mesh.edge_at(x);
  if (edge < 0) static_cast<void>(mesh.locate(x));  // refuses an x outside
  const auto passing = [&](int from) {
    Flow flow;
    if (data.metadata->uncollided)
      flow = data.metadata->uncollided(from, edge < 0 ? x : mesh.edge(edge), data.sampled);
    if (data.metadata->fans) flow.diffuse += data.metadata->fans->current(from, x, data.sampled);
    flow.diffuse += (data.exact ? exact_flow : ordinate_flow)(data, from, x, edge);
    return flow;
  };
  return {passing(0), passing(1)};
}

/// The rays that come to a wall, by their speed.
inline Buffer<Arrival> arrivals_at(const SolutionData& data, int side) {
  if (data.exact) return data.exact->arrivals[side];
  Buffer<Arrival> arrivals;
  for (Index n = 0; n < data.velocities.size(); ++n) {
    const Index k = side == 0 ? data.velocities.size() - 1 - n : n;
    const Index q = data.velocities.ascending(k);
    const double v = (side == 0 ? -1 : 1) * data.velocities.nodes()[q];
    if (v > 0)
      arrivals.push_back({v, data.arriving(k, side * data.density.mesh().cells()),
                          data.velocities.weights()[q] == 0});
  }
  return arrivals;
}

/// f just inside a wall, on the ray that has this cosine outside. It is smooth in the lesser of the
/// cosines inside and outside, and is interpolated in that, through the nearest ordinates that can
/// leave.
inline double reaching_at(const SolutionData& data, int side, double cosine) {
  require_cosine("reaching: cosine", cosine);
  const Surface& surface = data.metadata->surfaces.at(static_cast<std::size_t>(side));
  const double inner = surface.inner_cosine(cosine);
  if (inner == 0) return 0;
  const double wall = data.density.mesh().edge(side * data.density.mesh().cells());
  const auto& fans = data.metadata->fans;
  const double uncollided = fans ? fans->at(wall, side == 0 ? -inner : inner, data.sampled) : 0;
  struct Point {
    double offset, f;
  };
  std::vector<Point> points;
  for (const auto& [v, f, only_observes] : arrivals_at(data, side)) {
    if (std::abs(v - inner) <= 1e-12 * v) return uncollided + f;
    const double outer = refracted(surface.index, v);
    const Point point{std::min(v, outer) - std::min(inner, cosine), f};
    if (outer > 0 && !only_observes && (points.empty() || points.back().offset != point.offset))
      points.push_back(point);
  }
  keep_nearest(points, 6, [](const Point& point) { return point.offset; });
  const auto offset = [&](Index n) { return points.begin()[n].offset; };
  double f = uncollided;
  for (Index n = 0; n < std::ssize(points); ++n)
    f += lagrange_weight(n, std::ssize(points), 0, offset) * points.begin()[n].f;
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
