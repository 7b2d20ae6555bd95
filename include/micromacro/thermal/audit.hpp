#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "micromacro/thermal/model.hpp"

namespace micromacro::detail {

inline bool is_uniform(const thermal::Layer& layer) {
  return layer.temperature.is_constant() &&
         (!layer.radiation_temperature || layer.radiation_temperature->is_constant()) &&
         !layer.opacity.depends_on_place() && !layer.scattering.depends_on_place() &&
         !layer.energy.depends_on_place();
}

/// Warns if the nodes of a cell misjudge value(layer, x), as they would a thin layer. No integral
/// below `floor` matters.
void audit_nodes(const ThermalModel& model, const char* name, double floor,
                 std::invocable<const thermal::Layer&, double> auto&& value,
                 std::vector<Warning>& warnings) {
  const Mesh& mesh = model.outline.mesh;
  Projector projector;
  double size = floor;
  std::pair<double, Index> worst{0, 0};
  for (Index j = 0; j < mesh.cells(); ++j) {
    const thermal::Layer& layer = model.matter(j, 0).layer();
    const auto here = [&](double x) { return value(layer, x); };
    CellModes nodal{};
    for (int n = 0; n < model.rule.count; ++n) nodal[n] = here(model.matter(j, n).x);
    const double seen = model.rule.mean(nodal);
    const double whole = is_uniform(layer) ? seen : projector(mesh, j, here).moments()[0];
    size += mesh.width(j) * std::abs(whole);
    worst = std::max(worst, {mesh.width(j) * std::abs(whole - seen), j});
  }
  const auto [miss, j] = worst;
  if (!(miss > 0.01 * size)) return;
  warnings.push_back({Warning::Kind::mesh, mesh.edge(j), mesh.edge(j + 1), miss / size,
                      text({"the nodes of cell ", j, ", from x = ", Piece(mesh.edge(j), 6), " to ",
                            Piece(mesh.edge(j + 1), 6), ", misjudge the ", name, " by ",
                            Piece(100 * miss / size, 3),
                            "% of the whole: make that a layer, or use smaller cells there"})});
}

inline void audit_matter(const ThermalModel& model, std::vector<Warning>& warnings) {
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
  audit_nodes(model, "first energy of the matter", 0, energy, warnings);
  audit_nodes(model, "first radiation", 0, radiation, warnings);
  audit_nodes(model, "opacity", 1, opacity, warnings);
}

}  // namespace micromacro::detail
