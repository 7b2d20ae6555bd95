#pragma once

#include <iostream>

#include <micromacro/thermal/automatic.hpp>

#include "../panels.hpp"

namespace slab {

/// What matter adds to the results.
class ThermalPhysics final : public PhysicsOf<mm::thermal::Model> {
 public:
  ThermalPhysics(const mm::thermal::Model& given, std::vector<double> edges)
      : PhysicsOf(given, "c = " + show(given.stack.speed, 6) +
                             ", a = " + show(given.stack.radiation_constant, 6)),
        edges_(std::move(edges)) {}

  [[nodiscard]] std::vector<std::string> columns() const override {
    return {"temperature", "radiation_temperature", "material_energy"};
  }

  [[nodiscard]] std::vector<mm::Estimate> values(
      const mm::Estimate& density, const std::vector<mm::Estimate>& fields) const override {
    const auto of = [&](double rho) {
      return std::pow(std::max(rho, 0.0) / model.stack.radiation_constant, 0.25);
    };
    const auto [rho, error] = density;
    return {fields.at(0),
            {of(rho), std::max(of(rho + error) - of(rho), of(rho) - of(rho - error))},
            fields.at(1)};
  }

  void print(const Case& /*given*/, const Results& results) const override {
    std::cout << "Energy:         " << show_result(total(results, energy)) << " in the matter and "
              << show_result(total(results, radiation)) << " in the radiation\n";
    for (std::size_t i = 0; i < model.stack.layers.size(); ++i) {
      const mm::thermal::Layer& layer = model.stack.layers[i];
      if (layer.opacity.is_zero() || !has_cells(results, i)) continue;
      std::cout << "Temperature:    " << show_result(mean_temperature(results, i))
                << " on average in " << layer.name << '\n';
    }
  }

  void add_to_summary(const Results& results, Json::Members& summary) const override {
    summary.insert(summary.end(), {{"material_energy", total(results, energy)},
                                   {"radiation_energy", total(results, radiation)}});
  }

  void add_to_layer(const Results& results, std::size_t layer,
                    Json::Members& members) const override {
    members.insert(members.end(), {{"material_energy", in_layer(results, energy, layer)},
                                   {"radiation_energy", in_layer(results, radiation, layer)},
                                   {"temperature", mean_temperature(results, layer)}});
  }

  /// NAME_temperature.png.
  void draw(const Case& given, const Storage& storage, const Results& results) const override {
    std::vector<Panel> panels{
        panel_in_x(given, "Temperature", "T"),
        panel_in_x(given, "Matter and radiation, t = " + show(results.last().time()), "T")};
    const std::vector<mm::Frame>& frames = results.judged_frames();
    for (const std::size_t index : frames_to_draw(frames.size())) {
      trace(given, results.profile_of(frames[index].time, Profile::first_field), 1,
            panels[0].add("t = " + show(frames[index].time), Style::line));
    }
    const auto glow = [](const mm::Solution& now) {
      return mm::thermal::Solution(now).radiation_temperature();
    };
    trace(given, results.profile_of(temperature), 1, panels[1].add("matter", Style::line));
    trace(given, results.profile_of(glow), 1, panels[1].add("radiation", Style::reference));
    for (Panel& panel : panels) fit_scale(panel, {HUGE_VAL});
    support::draw(storage.path("_temperature"), panels, 2);
  }

 private:
  using FieldOf = mm::Field (*)(const mm::Solution&);
  static mm::Field temperature(const mm::Solution& now) {
    return mm::thermal::Solution(now).temperature();
  }
  static mm::Field energy(const mm::Solution& now) {
    return mm::thermal::Solution(now).material_energy();
  }
  static mm::Field radiation(const mm::Solution& now) { return now.density(); }

  static mm::Estimate total(const Results& results, FieldOf field) {
    return results.estimate_of([&](const mm::Solution& now) { return field(now).integral(); });
  }

  [[nodiscard]] bool has_cells(const Results& results, std::size_t layer) const {
    const mm::Mesh mesh = results.last().mesh();
    return mesh.edge_at(edges_[layer]) != mesh.edge_at(edges_[layer + 1]);
  }

  /// It is not known for a layer that is too thin for a cell.
  [[nodiscard]] mm::Estimate mean_temperature(const Results& results, std::size_t layer) const {
    if (!has_cells(results, layer)) return {NAN, NAN};
    return (1 / model.stack.layers[layer].thickness) * in_layer(results, temperature, layer);
  }

  [[nodiscard]] mm::Estimate in_layer(const Results& results, FieldOf field,
                                      std::size_t layer) const {
    return results.estimate_of(
        [&](const mm::Solution& now) { return in_layer(field(now), layer); });
  }

  /// The integral of a field over one layer.
  [[nodiscard]] double in_layer(const mm::Field& field, std::size_t layer) const {
    const mm::Mesh& mesh = field.mesh();
    double total = 0;
    for (mm::Index j = 0; j < mesh.cells(); ++j) {
      if (mesh.centre(j) > edges_[layer] && mesh.centre(j) < edges_[layer + 1])
        total += mesh.width(j) * field.coefficients()(0, j);
    }
    return total;
  }

  std::vector<double> edges_;  // of the layers
};

}  // namespace slab
