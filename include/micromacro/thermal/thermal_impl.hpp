#pragma once

#include "micromacro/stepping/time_loop.hpp"
#include "micromacro/thermal/stage.hpp"
#include "micromacro/thermal/thermal.hpp"

// From a thermal problem to its solver, with the checks of its options and of its mesh.
namespace micromacro {
namespace detail {

inline bool is_uniform(const thermal::Layer& layer) {
  return layer.temperature.is_constant() &&
         (!layer.radiation_temperature || layer.radiation_temperature->is_constant()) &&
         !layer.opacity.depends_on_place() && !layer.scattering.depends_on_place() &&
         !layer.energy.depends_on_place();
}

/// Warns if the nodes of a cell misjudge value(layer, x), as they would a thin layer. No integral
/// below `floor` matters. The threshold of 1% is a round figure, and changes no result.
void audit_nodes(const ThermalPhysics& physics, const char* name, double floor,
                 std::invocable<const thermal::Layer&, double> auto&& value,
                 std::vector<Warning>& warnings) {
  const Mesh& mesh = physics.problem.mesh;
  Projector projector;
  double size = floor;
  std::pair<double, Index> worst{0, 0};
  for (Index j = 0; j < mesh.cells(); ++j) {
    const thermal::Layer& layer = physics.matter(j, 0).layer();
    const auto here = [&](double x) { return value(layer, x); };
    CellModes nodal{};
    for (int n = 0; n < physics.rule.count; ++n) nodal[n] = here(physics.matter(j, n).x);
    const double seen = physics.rule.mean(nodal);
    const double whole = is_uniform(layer) ? seen : projector(mesh, j, here).moments()[0];
    size += mesh.width(j) * std::abs(whole);
    worst = std::max(worst, {mesh.width(j) * std::abs(whole - seen), j});
  }
  const auto [miss, j] = worst;
  if (!(miss > 0.01 * size)) return;
  warnings.push_back({Warning::Kind::mesh, mesh.edge(j), mesh.edge(j + 1), miss / size,
                      text({"the nodes of cell ", j, ", from x = ", FormatArg(mesh.edge(j), 6),
                            " to ", FormatArg(mesh.edge(j + 1), 6), ", misjudge the ", name, " by ",
                            FormatArg(100 * miss / size, 3),
                            "% of the whole: make that a layer, or use smaller cells there"})});
}

inline void audit_matter(const ThermalPhysics& physics, std::vector<Warning>& warnings) {
  const auto energy = [](const thermal::Layer& layer, double x) {
    return layer.energy(x, layer.temperature(x)) - layer.energy(x, 0);
  };
  const auto radiation = [](const thermal::Layer& layer, double x) {
    return fourth(
        (layer.radiation_temperature ? *layer.radiation_temperature : layer.temperature)(x));
  };
  const auto opacity = [](const thermal::Layer& layer, double x) {
    return layer.opacity(x, layer.temperature(x)) + layer.scattering(x, layer.temperature(x));
  };
  audit_nodes(physics, "first energy of the matter", 0, energy, warnings);
  audit_nodes(physics, "first radiation", 0, radiation, warnings);
  audit_nodes(physics, "opacity", 1, opacity, warnings);
}

inline Options thermal_options(Options options, const Scheme& scheme) {
  if (validated(scheme).time.family != TimeFamily::sdirk || scheme.order < 2) {
    refuse({"scheme = ", scheme.name(), " is not allowed with thermal radiation: it must be ",
            "implicit, with SDIRK1 to SDIRK3 and an order from 2 to 5"});
  }
  require_plain(validated(options, scheme), "thermal radiation");
  if (!options.time_step && !options.tolerance) options.tolerance = 1e-4;
  options.time_step = options.time_step.value_or(no_cap);
  return options;
}

MICROMACRO_DEFINE Solver make_thermal_solver(const thermal::Problem& problem, const Scheme& scheme,
                                             const Options& given, ResolventFactory factory) {
  const Options options = thermal_options(given, scheme);
  const auto physics = std::make_shared<ThermalPhysics>(problem, scheme, options, factory);
  audit_matter(*physics, physics->warnings);
  return {physics->problem, scheme, options, &ThermalStage::make, physics};
}

}  // namespace detail

MICROMACRO_DEFINE thermal::Work thermal::work(const Solver& solver) {
  const detail::TimeLoop& run = loop_of(solver);
  const auto* stage = dynamic_cast<const detail::ThermalStage*>(&run.trajectory.stepper.stage());
  if (stage == nullptr) detail::refuse({"work: the solver must come from micromacro::thermal"});
  return {stage->solves(), run.retried};
}

}  // namespace micromacro
