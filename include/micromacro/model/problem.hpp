#pragma once

#include "micromacro/model/initial.hpp"

namespace micromacro {

/// eps f_t + v f_x = (sigma_s / eps) (K f - f) - eps sigma_a f + eps G
///
/// K f = sum_l (2l + 1) chi_l P_l(v) <P_l f>, which is <f> unless `phase` says otherwise.
struct Problem {
  Mesh mesh;
  Quadrature velocities = gauss_legendre(16);
  /// The Knudsen number.
  double epsilon = 1;
  CrossSection scattering = 1.0;
  CrossSection absorption = 0.0;
  Source source = 0.0;
  Boundary left = periodic();
  Boundary right = periodic();
  Initial initial = 0.0;
  /// Times at which the source or an inflow jumps, in any order.
  std::vector<double> breakpoints = {};
  /// The time of `initial`.
  double start_time = 0;
  LayeredPhase phase = {};
  std::vector<PlaneSource> planes = {};
  /// x of each layer that has no thickness. It takes no part, but has its entry in a tally.
  std::vector<double> empty_layers = {};
  /// Stack::problem() sets this if a layer changes. It then gives the cross sections and the phase
  /// functions, and the members above only bound them.
  detail::Changes changes = {};
};

namespace detail {

inline const Boundary& wall_of(const Problem& problem, int side) {
  return side == 0 ? problem.left : problem.right;
}

MICROMACRO_COLD void require_valid(const Boundary& left, const Boundary& right) {
  const bool left_periodic = left.kind == Boundary::Kind::periodic;
  if (left_periodic != (right.kind == Boundary::Kind::periodic)) {
    refuse(
        {left_periodic ? "left" : "right", " is periodic() but ", left_periodic ? "right" : "left",
         " is not; make both periodic, or give both a wall: vacuum(), reflective() or inflow()"});
  }
  require_valid(left, "left");
  require_valid(right, "right");
}

inline void require_inside(const PlaneSource& plane, const Mesh& mesh) {
  if (plane.position > mesh.left() + mesh.rounding() &&
      plane.position < mesh.right() - mesh.rounding())
    return;
  refuse({"a plane source at position = ", plane.position,
          " is not allowed: it must be inside the slab, between ", mesh.left(), " and ",
          mesh.right()});
}

/// Checks all that needs no call to the user's functions.
MICROMACRO_COLD const Problem& validated(const Problem& problem, int order) {
  require_between("epsilon", problem.epsilon, 1e-100, 1e100);
  require_between("the number of unknowns (cells x order x ordinates)",
                  std::int64_t{problem.mesh.cells()} * order * problem.velocities.size(), 1,
                  limits::unknowns);
  require_valid(problem.left, problem.right);
  for (const Boundary* wall : {&problem.left, &problem.right}) {
    if (wall->surface.outside_index == 1) continue;
    refuse({"outside_index = ", wall->surface.outside_index, " is not allowed in a Problem, whose ",
            "slab has no index of its own: give the surface the ratio of the two as its index"});
  }
  for (const Boundary* wall : {&problem.left, &problem.right}) {
    if (problem.changes && wall->wall != Wall::upwind)
      refuse({"only the upwind wall is allowed with materials that change"});
  }
  for (const PlaneSource& plane : problem.planes) require_inside(plane, problem.mesh);
  for (const double x : problem.empty_layers) {
    if (!problem.mesh.contains(x))
      refuse({"empty_layers: ", x, " is not allowed: it must be in the slab"});
  }
  require_between("start_time", problem.start_time, -1e300, 1e300);
  const double earliest = std::min(0.0, problem.start_time);
  for (const double time : problem.breakpoints) {
    if (time >= earliest && is_finite(time)) continue;
    refuse({"breakpoints: ", time, " is not allowed: each must be finite and at least ", earliest});
  }
  return problem;
}

/// The signals of the beams and of the plane sources.
MICROMACRO_COLD std::vector<const Signal*> signals_in(const Problem& problem) {
  std::vector<const Signal*> found;
  for (const Boundary* wall : {&problem.left, &problem.right}) {
    if (!wall->beam.current.is_zero()) found.push_back(&wall->beam.current);
  }
  for (const PlaneSource& plane : problem.planes) found.push_back(&plane.strength);
  return found;
}

/// Those that its data follow in time.
MICROMACRO_COLD std::vector<Tabulated> tables_in(const Problem& problem) {
  std::vector<Tabulated> found = tables_of(problem.source);
  for (const Boundary* wall : {&problem.left, &problem.right}) {
    if (const auto& table = table_of(wall->data)) found.push_back(*table);
  }
  for (const Signal* signal : signals_in(problem)) {
    if (const auto& table = table_of(*signal)) found.push_back(*table);
  }
  return found;
}

/// The breakpoints, and the times at which the data or the materials, or their slopes, are known
/// to jump.
MICROMACRO_COLD std::vector<double> switches_in(const Problem& problem) {
  std::vector<double> times = problem.breakpoints;
  const auto add = [&](const std::vector<double>& more) {
    for (const double t : more) {
      if (t > problem.start_time) add_once(times, t);
    }
  };
  for (const Signal* signal : signals_in(problem)) add(jumps_of(*signal));
  for (const Tabulated& table : tables_in(problem)) add(table.kinks());
  add(problem.changes.knots());
  return times;
}

inline void require_unchanging(const Problem& problem) {
  if (!problem.changes) return;
  refuse({"materials that change are not allowed here: only a solver takes them"});
}

[[noreturn]] inline void refuse_steady(const char* with) {
  refuse({"a steady state is not allowed with ", with, ": give output times"});
}

[[noreturn]] inline void refuse_switch(double time) {
  refuse({"a steady state is not allowed with data that switch at t = ", time,
          ": give output times, or leave the data on"});
}

/// For a steady state.
MICROMACRO_COLD void require_constant(const Problem& problem) {
  if (problem.changes) refuse_steady("materials that change");
  if (!tables_in(problem).empty()) refuse_steady("a strength that is a table");
}

/// Where the data of a problem are known to jump inside its slab, in order, with `all` among them.
MICROMACRO_COLD std::vector<double> interfaces_in(const Problem& problem,
                                                  std::vector<double> all = {}) {
  for (const Interfaces known :
       {layers_of(problem.scattering), layers_of(problem.absorption), layers_of(problem.source),
        layers_of(problem.phase), parts_of(problem.initial).layers.get()}) {
    if (known != nullptr) all.insert(all.end(), known->begin(), known->end());
  }
  const Mesh& mesh = problem.mesh;
  std::sort(all.begin(), all.end());
  std::vector<double> inside;
  for (const double x : all) {
    const double before = inside.empty() ? mesh.left() : inside.back();
    if (x > before + mesh.rounding() && x < mesh.right() - mesh.rounding()) inside.push_back(x);
  }
  return inside;
}

/// Where the layers of a tally meet, as far as that is on edges of the mesh.
MICROMACRO_COLD std::vector<double> tallied_interfaces(const Problem& problem) {
  std::vector<double> all = interfaces_in(problem);
  all.insert(all.end(), problem.empty_layers.begin(), problem.empty_layers.end());
  std::erase_if(all, [&](double x) { return problem.mesh.edge_at(x) < 0; });
  std::sort(all.begin(), all.end());
  return all;
}

/// Where a mesh should have edges: on the interfaces and on the plane sources.
inline std::vector<double> landmarks_in(const Problem& problem) {
  std::vector<double> planes;
  planes.reserve(problem.planes.size());
  for (const PlaneSource& plane : problem.planes) planes.push_back(plane.position);
  return interfaces_in(problem, planes);
}

/// A sample of a cross section, checked.
inline double cross_section(const char* name, const CrossSection& sigma, double x) {
  const double value = sigma(x);
  if (value >= 0 && is_finite(value)) return value;
  refuse({name, " = ", value, " at x = ", x, " is not allowed: it must be finite and at least 0"});
}

/// The argument of a function that does not take it.
inline constexpr double unused = infinity;

[[noreturn]] MICROMACRO_COLD void refuse_sample(const char* name, double value, double x, double v,
                                                double t) {
  std::string where;
  for (const auto& [argument, at] :
       {std::pair("x = ", x), std::pair("v = ", v), std::pair("t = ", t)}) {
    if (is_finite(at)) where += text({where.empty() ? "" : ", ", argument, at});
  }
  refuse({name, " = ", value, " at ", where, " is not allowed: it must be finite"});
}

/// A sample of the user's data, checked.
inline double finite(const char* name, double value, double x, double v = unused,
                     double t = unused) {
  if (!is_finite(value)) refuse_sample(name, value, x, v, t);
  return value;
}

}  // namespace detail
}  // namespace micromacro
