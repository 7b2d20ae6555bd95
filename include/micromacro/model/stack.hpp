#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "micromacro/model/layer_edges.hpp"
#include "micromacro/model/problem.hpp"

namespace micromacro {

/// f_t / c + v f_x = Sigma_s (K f - f) - Sigma_a f + Q
///
/// Takes a problem in the user's own units, with cross sections per length and particles of speed
/// c, and gives the same one in scaled form: epsilon = 1 / c. x, t and f keep their meaning. The
/// physical current <v f> is Solution::current() / c.
inline Problem with_speed(double speed, Problem physical) {
  detail::require_between("speed", speed, 1e-100, 1e100);
  if (physical.epsilon != 1) {
    detail::refuse({"epsilon = ", physical.epsilon,
                    " is not allowed with a speed, which takes its place: leave it at 1"});
  }
  physical.epsilon = 1 / speed;
  physical.scattering = physical.scattering.times(1 / speed);
  physical.absorption = physical.absorption.times(speed);
  physical.source = physical.source.times(speed);
  for (PlaneSource& plane : physical.planes) plane.strength = plane.strength.times(speed);
  return physical;
}

/// A uniform layer. With only a thickness it is a void.
struct Layer {
  double thickness = 0;
  double scattering = 0;
  double absorption = 0;
  double source = 0;
  /// f at t = 0.
  double initial = 0;
  Window source_on = {};
  std::string name = {};
  Phase phase = {};
};

/// f_t / c + v f_x = Sigma_s (K f - f) - Sigma_a f + Q, in layers from left to right
///
/// A slab as its owner knows it, with no mesh and no ordinates. It starts at t = 0.
struct Stack {
  std::vector<Layer> layers;
  Boundary left = vacuum();
  Boundary right = vacuum();
  /// c, in the units of the thicknesses and the times.
  double speed = 1;
  /// In place of a speed: the layers' data are then sigma_s, sigma_a and G of a Problem.
  double epsilon = 1;
  Window left_on = {};
  Window right_on = {};
  /// x at the left wall.
  double origin = 0;
  std::vector<PlaneSource> planes = {};

  /// x at the walls and the interfaces. A layer with no thickness has the same x at both ends, and
  /// so has one that is too thin for the rounding of x, which is refused if that would matter.
  [[nodiscard]] std::vector<double> edges() const;
  /// One cell for each of the other layers.
  [[nodiscard]] Mesh mesh() const;
  /// The same slab on a mesh of one's own, which must span it.
  [[nodiscard]] Problem problem(const Mesh& mesh, const Quadrature& velocities) const;
};

namespace detail {

/// G(x, t) of a stack whose sources switch.
struct SwitchedSource {
  std::vector<double> interfaces;
  std::vector<Layer> layers;

  double operator()(double x, double t) const {
    const Layer& layer =
        layers.begin()[std::ranges::upper_bound(interfaces, x) - interfaces.begin()];
    return layer.source_on.contains(t) ? layer.source : 0;
  }
  friend Interfaces layers_of(const SwitchedSource& g) { return &g.interfaces; }
};

inline void add_switches(const std::string& name, const Window& on, std::vector<double>& times) {
  require_valid(on, name);
  for (const double t : {on.from, on.until}) {
    if (t > 0 && is_finite(t)) add_once(times, t);
  }
}

inline Boundary switched(const char* name, Boundary wall, const Window& on,
                         std::vector<double>& times) {
  if (on.is_always()) return wall;
  if (wall.kind != Boundary::Kind::open) refuse({name, " is not allowed: that wall has no inflow"});
  add_switches(name, on, times);
  wall.beam.current = wall.beam.current.during(on);
  if (wall.data.is_constant() && wall.data(0, 0) == 0) return wall;
  wall.data = [on, data = wall.data](double v, double t) {
    return on.contains(t) ? data(v, t) : 0;
  };
  return wall;
}

inline Layer snapped(Layer layer) {
  layer.scattering = snap_cross_section(layer.scattering, layer.absorption, layer.thickness);
  layer.absorption = snap_cross_section(layer.absorption, layer.scattering, layer.thickness);
  return layer;
}

inline void require_valid(const Layer& layer, const std::string& name) {
  require_between((name + ".thickness").c_str(), layer.thickness, -1e300, 1e300);
  require_between((name + ".scattering").c_str(), layer.scattering, 0, 1e300);
  require_between((name + ".absorption").c_str(), layer.absorption, 0, 1e300);
  require_between((name + ".source").c_str(), layer.source, -1e300, 1e300);
  require_between((name + ".initial").c_str(), layer.initial, -1e300, 1e300);
}

/// Refuses a layer whose collisions or particles the rounding of its edges would change.
inline void require_widths(const Stack& stack, const std::vector<double>& edges) {
  require_between("epsilon", stack.epsilon, 1e-100, 1e100);
  for (std::size_t i = 0; i < stack.layers.size(); ++i) {
    const Layer& layer = stack.layers[i];
    const double total = std::max(layer.scattering, 0.0) / stack.epsilon +
                         std::max(layer.absorption, 0.0) * stack.epsilon;
    require_width(edges, i, layer.thickness, quotient(1, total), "optical depth");
  }
  for (const auto& [member, what] :
       {std::pair(&Layer::source, "source"), std::pair(&Layer::initial, "initial f")}) {
    double whole = 0;
    for (const Layer& layer : stack.layers) whole += std::abs(layer.*member * layer.thickness);
    for (std::size_t i = 0; i < stack.layers.size(); ++i) {
      const Layer& layer = stack.layers[i];
      require_width(edges, i, layer.thickness, quotient(whole, std::abs(layer.*member)), what);
    }
  }
}

}  // namespace detail

inline std::vector<double> Stack::edges() const {
  detail::require_between("the number of layers", std::ssize(layers), 1, limits::cells);
  detail::require_between("origin", origin, -1e300, 1e300);
  std::vector<double> thicknesses;
  for (const Layer& layer : layers) {
    detail::require_valid(detail::snapped(layer),
                          detail::text({"layers[", thicknesses.size(), "]"}));
    thicknesses.push_back(layer.thickness);
  }
  std::vector<double> x = detail::edges_of(origin, thicknesses);
  detail::require_widths(*this, x);
  return x;
}

inline Mesh Stack::mesh() const {
  std::vector<double> x = edges();
  x.erase(std::unique(x.begin(), x.end()), x.end());
  return Mesh(x);
}

inline Problem Stack::problem(const Mesh& mesh, const Quadrature& velocities) const {
  const std::vector<double> x = edges();
  if (mesh.edge_at(x.front()) != 0 || mesh.edge_at(x.back()) != mesh.cells()) {
    detail::refuse({"a mesh from ", mesh.left(), " to ", mesh.right(),
                    " is not allowed: it must span the layers, from ", x.front(), " to ",
                    x.back()});
  }
  std::vector<Layer> kept;
  std::vector<double> interfaces;
  std::vector<double> empty;
  std::vector<double> switches;
  for (std::size_t i = 0; i < layers.size(); ++i) {
    if (x[i] == x[i + 1]) {
      empty.push_back(x[i]);
      continue;
    }
    if (!kept.empty()) interfaces.push_back(x[i]);
    kept.push_back(detail::snapped(layers[i]));
    if (layers[i].source != 0)
      detail::add_switches(detail::text({"layers[", i, "].source_on"}), layers[i].source_on,
                           switches);
  }
  const auto piecewise = [&](double Layer::*member) {
    std::vector<double> values(kept.size());
    std::ranges::transform(kept, values.begin(), member);
    return Piecewise(interfaces, values);
  };
  Source source = 0.0;
  if (std::ranges::any_of(kept, [](const Layer& layer) { return layer.source != 0; }))
    source = piecewise(&Layer::source);
  if (!switches.empty()) source = detail::SwitchedSource{interfaces, kept};
  Problem result{.mesh = mesh,
                 .velocities = velocities,
                 .epsilon = epsilon,
                 .scattering = piecewise(&Layer::scattering),
                 .absorption = piecewise(&Layer::absorption),
                 .source = source,
                 .left = detail::switched("left_on", left, left_on, switches),
                 .right = detail::switched("right_on", right, right_on, switches),
                 .initial = piecewise(&Layer::initial),
                 .breakpoints = switches,
                 .planes = planes,
                 .empty_layers = empty};
  std::vector<Phase> phases(kept.size());
  std::ranges::transform(kept, phases.begin(), &Layer::phase);
  result.phase = {interfaces, phases};
  return speed == 1 ? result : with_speed(speed, result);
}

}  // namespace micromacro

#ifndef MICROMACRO_COMPILED
#include "micromacro/uncollided/beams.hpp"
#endif
