#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "micromacro/thermal/model.hpp"

namespace micromacro::detail {

/// Warns of a function of x that the nodes of a cell misjudge, as they would a thin layer.
inline void audit_matter(const ThermalModel& model, std::vector<Warning>& warnings) {
  const Mesh& mesh = model.outline.mesh;
  Projector projector;
  // `floor` is the integral below which nothing matters.
  const auto audit = [&](const char* name, double floor, auto&& is_uniform, auto&& value) {
    double size = floor;
    std::pair<double, Index> worst{0, 0};
    for (Index j = 0; j < mesh.cells(); ++j) {
      const thermal::Layer& layer = model.matter(j, 0).layer();
      CellModes nodal{};
      for (int n = 0; n < model.rule.count; ++n) nodal[n] = value(layer, model.matter(j, n).x);
      const double seen = model.rule.mean(nodal);
      const double whole = is_uniform(layer) ? seen : projector(mesh, j, [&](double x) {
                                                        return value(layer, x);
                                                      }).moments()[0];
      size += mesh.width(j) * std::abs(whole);
      worst = std::max(worst, {mesh.width(j) * std::abs(whole - seen), j});
    }
    if (!(worst.first > 0.01 * size)) return;
    const Index j = worst.second;
    warnings.push_back({Warning::Kind::mesh, mesh.edge(j), mesh.edge(j + 1), worst.first / size,
                        text({"the nodes of cell ", j, ", from x = ", Piece(mesh.edge(j), 6),
                              " to ", Piece(mesh.edge(j + 1), 6), ", misjudge the ", name, " by ",
                              Piece(100 * worst.first / size, 3),
                              "% of the whole: make that a layer, or use smaller cells there"})});
  };
  using thermal::Layer;
  const auto first = [](const Layer& layer, double x) { return layer.temperature(x); };
  audit(
      "first energy of the matter", 0,
      [](const Layer& layer) {
        return layer.temperature.is_constant() && !layer.energy.depends_on_place();
      },
      [&](const Layer& layer, double x) {
        return layer.energy(x, first(layer, x)) - layer.energy(x, 0);
      });
  audit(
      "first radiation", 0,
      [](const Layer& layer) {
        return layer.radiation_temperature.value_or(layer.temperature).is_constant();
      },
      [&](const Layer& layer, double x) {
        return fourth(layer.radiation_temperature ? (*layer.radiation_temperature)(x)
                                                  : first(layer, x));
      });
  audit(
      "opacity", 1,
      [](const Layer& layer) {
        return !layer.opacity.depends_on_place() && !layer.scattering.depends_on_place();
      },
      [&](const Layer& layer, double x) {
        return layer.opacity(x, first(layer, x)) + layer.scattering(x, first(layer, x));
      });
}

}  // namespace micromacro::detail
