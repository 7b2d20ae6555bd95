#pragma once

#include <exception>

#include "micromacro/discrete/forcing.hpp"

// What the mesh and the ordinates miss of the user's own functions. The thresholds, mostly 1%, are
// round figures, and decide only whether something is said.
namespace micromacro::detail {

/// The share of f(v) on [from, to] that the ordinates miss or invent. An inflow counts
/// `by_current`.
inline double missed_share(const Quadrature& velocities, double from, double to, bool by_current,
                           FunctionView f) {
  if (is_telegraph(velocities)) return 0;
  const auto weight = [&](double v) { return by_current ? std::abs(v) : 1; };
  double discrete = 0;
  double size = 0;
  double measure = 0;
  for (Index q = 0; q < velocities.size(); ++q) {
    const double v = velocities.nodes()[q];
    const double w = velocities.weights()[q] * weight(v);
    if (v < from || v > to || w == 0) continue;
    const double value = f(v);
    discrete += w * value;
    size += w * std::abs(value);
    measure += w;
  }
  try {
    const FixedArray<double, 3> exact =
        (1 / weight(0.5)) * Projector()(Mesh::uniform(from, to, 1), 0, [&](double v) {
                              return weight(v) * f(v);
                            }).moments();
    const double scale = measure > 0 ? std::max(size / measure, exact[2]) : 0;
    const double share = scale > 0 ? std::abs(discrete / measure - exact[0]) / scale : 0;
    return is_finite(share) ? share : 0;
  } catch (const std::exception&) {
    return 0;  // a table that knows only the ordinates is all there is to know
  }
}

/// Warns once of each function that the ordinates miss.
MICROMACRO_COLD void warn_of_directions(const char* name, double share, double from, double to,
                                        std::vector<Warning>& warnings) {
  const std::string subject = text({"the ordinates misjudge the ", name, " by "});
  const auto is_known = [&](const Warning& known) { return known.message.starts_with(subject); };
  if (share <= 0.01 || std::ranges::any_of(warnings, is_known)) return;
  warnings.push_back({Warning::Kind::ordinates, from, to, share,
                      text({subject, FormatArg(100 * share, 3),
                            "%, since it is too narrow or too rough in v: use more ordinates"})});
}

/// Looks at a function of x and v in three places.
void audit_directions(const Discretisation& slab, const char* name,
                      std::invocable<double, double> auto&& f, std::vector<Warning>& warnings) {
  const Mesh& mesh = slab.problem.mesh;
  for (const double place : {0.13, 0.51, 0.83}) {
    auto here = [&](double v) -> double { return f(mesh.left() + place * mesh.length(), v); };
    warn_of_directions(name,
                       missed_share(slab.problem.velocities, -1, 1, false, FunctionView(here)),
                       mesh.left(), mesh.right(), warnings);
  }
}

/// Refuses a source that depends on time and has a layer between the points that a stage samples.
inline void require_source_seen(const Discretisation& slab, double t) {
  const Mesh& mesh = slab.problem.mesh;
  const auto g = [&](double x) { return slab.source(x, slab.node(0), t); };
  Projector usual(source_sampling(slab));
  Projector thorough;
  double size = 0;
  double worst = 0;
  Index culprit = 0;
  for (Index j = 0; j < mesh.cells(); ++j) {
    const FixedArray<double, 3> all = mesh.width(j) * thorough(mesh, j, g).moments();
    const double missed = std::abs(all[0] - mesh.width(j) * usual(mesh, j, g).moments()[0]);
    size += all[2];
    if (missed > worst) culprit = j;
    worst = std::max(worst, missed);
  }
  if (worst <= 0.01 * size + 1e-280) return;
  refuse({"the source at t = ", t, " has a layer between x = ", FormatArg(mesh.edge(culprit), 6),
          " and ", FormatArg(mesh.edge(culprit + 1), 6), " that is too thin for cell ", culprit,
          ". ", fitting_advice});
}

/// Looks at the source and the inflows at time t.
inline void audit_data(const Discretisation& slab, double t, std::vector<Warning>& warnings) {
  const Problem& problem = slab.problem;
  for (int s = 0; s < 2; ++s) {
    if (!slab.is_open(s) || slab.boundary(s).data.is_constant()) continue;
    const double side = slab.side(s);
    const double x = slab.side(s) == 0 ? problem.mesh.left() : problem.mesh.right();
    auto f = [&](double v) { return slab.boundary(s).data(v, t); };
    warn_of_directions(slab.inflow_name(s),
                       missed_share(problem.velocities, -side, 1 - side, true, FunctionView(f)), x,
                       x, warnings);
  }
  if (problem.source.depends_on_velocity()) {
    audit_directions(
        slab, "source", [&](double x, double v) { return problem.source(x, v, t); }, warnings);
  }
  if (problem.source.depends_on_time() && layers_of(problem.source) == nullptr)
    require_source_seen(slab, t);
}

inline void audit_initial(const Discretisation& slab, std::vector<Warning>& warnings) {
  const InitialParts& parts = parts_of(slab.problem.initial);
  if (parts.f) audit_directions(slab, "initial data", parts.f, warnings);
}

/// An implicit solve holds particles at rest only by their collisions and by 1 / dt. Where those
/// are a share tau of the streaming across a cell, rounding grows by 1 / tau^2.
inline void audit_rest(const Discretisation& slab, double dt, std::vector<Warning>& warnings) {
  double at_rest = 0;
  for (Index k = slab.backward; k < slab.forward(); ++k) at_rest += slab.w[k];
  const Mesh& mesh = slab.problem.mesh;
  const double epsilon = slab.problem.epsilon;
  for (Index j = 0; j < mesh.cells() && at_rest > 0; ++j) {
    const double tau = mesh.width(j) * (slab.scattering.least[j] / epsilon +
                                        epsilon * (slab.absorption.least[j] + 1 / dt));
    if (tau >= 1e-5) continue;
    warnings.push_back(
        {Warning::Kind::ordinates, mesh.edge(j), mesh.right(),
         std::min(1.0, round_off / (tau * tau)),
         text({"rounding may spoil the particles at rest in the near void from x = ",
               FormatArg(mesh.edge(j), 6), ": use velocities without a node at 0"})});
    return;
  }
}

/// Warns of a phase function or a plane source that needs an edge, and of ordinates that need a
/// split.
MICROMACRO_COLD void audit_optics(const Discretisation& slab, std::vector<Warning>& warnings) {
  const Problem& problem = slab.problem;
  const Mesh& mesh = problem.mesh;
  const auto need_edge = [&](const char* subject, double x) {
    if (!mesh.contains(x) || mesh.edge_at(x) >= 0) return;
    const Index j = mesh.locate(x);
    warnings.push_back({Warning::Kind::mesh, mesh.edge(j), mesh.edge(j + 1), 1,
                        text({subject, " at x = ", FormatArg(x, 6), ", inside cell ", j,
                              ": put an edge there with mesh.fitted_to({...})"})});
  };
  for (const double x : *layers_of(problem.phase)) {
    if (problem.phase(x) != problem.phase(std::nextafter(x, -infinity)))
      need_edge("the phase function changes", x);
  }
  for (const PlaneSource& plane : problem.planes) need_edge("a plane source is", plane.position);
  for (int s = 0; s < 2; ++s) {
    const double index = slab.boundary(s).surface.index;
    const double miss = std::abs(4 * slab.walls[s].falling_speed - 1);
    if (index <= 1 || miss < 1e-5) continue;
    const double x = mesh.edge(slab.side(s) * mesh.cells());
    warnings.push_back({Warning::Kind::ordinates, x, x, miss,
                        text({"the ordinates misjudge the cone of light that can pass an index of ",
                              index, " by ", FormatArg(100 * miss, 2), "%: use split_gauss"})});
  }
}

/// Warns of a beam or of fans that the steps have not followed through the slab.
inline void audit_flight(const Discretisation& slab, double error, double entered,
                         std::vector<Warning>& warnings) {
  if (is_nan(error) || is_nan(entered) || std::abs(error) <= 0.01 * std::abs(entered)) return;
  const double share = std::min(1.0, quotient(std::abs(error), std::abs(entered)));
  warnings.push_back({Warning::Kind::time, slab.problem.mesh.left(), slab.problem.mesh.right(),
                      share,
                      text({"the steps misjudge ", slab.has_fans ? "the uncollided flux" : "a beam",
                            " by ", FormatArg(100 * share, 3),
                            "% on its way through the slab: use shorter steps, or a tolerance"})});
}

/// Warns of interfaces inside cells, where the solution has a kink that no polynomial has.
MICROMACRO_COLD std::vector<Warning> audit_materials(const Discretisation& slab) {
  const Mesh& mesh = slab.problem.mesh;
  std::vector<Warning> warnings;
  for (const WeightedMass* material : {&slab.scattering, &slab.absorption}) {
    for (const WeightedMass::Cut& cut : material->cuts) {
      if (cut.depth <= 0.01) continue;
      warnings.push_back({Warning::Kind::mesh, mesh.edge(cut.cell), mesh.edge(cut.cell + 1),
                          std::min(1.0, cut.depth),
                          text({material == &slab.scattering ? "scattering" : "absorption",
                                " changes sharply inside cell ", cut.cell,
                                ", from x = ", FormatArg(mesh.edge(cut.cell), 6), " to ",
                                FormatArg(mesh.edge(cut.cell + 1), 6),
                                ": put an edge on the interface with mesh.fitted_to({...})"})});
    }
  }
  audit_optics(slab, warnings);
  return warnings;
}

}  // namespace micromacro::detail
