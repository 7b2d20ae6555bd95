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

  [[nodiscard]] std::vector<mm::Field> fields(const mm::Solution& now) const override {
    const mm::thermal::Solution matter(now);
    return {matter.temperature(), matter.material_energy()};
  }

  [[nodiscard]] std::vector<double> values(const mm::Frame& frame,
                                           const std::vector<mm::Field>& fields,
                                           mm::Index cell) const override {
    const double radiation = std::max(frame.density.in_cell(cell, 0), 0.0);
    return {temperature(fields).in_cell(cell, 0),
            std::pow(radiation / model.stack.radiation_constant, 0.25),
            energy(fields).in_cell(cell, 0)};
  }

  void print(const Case& /*given*/, const Results& results) const override {
    std::cout << "Energy:         " << show(energy(results.last_fields).integral(), 7)
              << " in the matter and " << show(results.last().density().integral(), 7)
              << " in the radiation\n";
    for (std::size_t i = 0; i < model.stack.layers.size(); ++i) {
      const mm::thermal::Layer& layer = model.stack.layers[i];
      if (layer.opacity.is_zero() || !has_cells(results, i)) continue;
      std::cout << "Temperature:    " << show(mean_temperature(results, i), 6) << " on average in "
                << layer.name << '\n';
    }
  }

  void add_to_summary(const Results& results, Json::Members& summary) const override {
    summary.insert(summary.end(), {{"material_energy", energy(results.last_fields).integral()},
                                   {"radiation_energy", results.last().density().integral()}});
  }

  void add_to_layer(const Results& results, std::size_t layer,
                    Json::Members& members) const override {
    members.insert(members.end(),
                   {{"material_energy", in_layer(energy(results.last_fields), layer)},
                    {"radiation_energy", in_layer(results.last().density(), layer)},
                    {"temperature", mean_temperature(results, layer)}});
  }

  /// NAME_temperature.png.
  void draw(const Case& given, const Storage& storage, const Results& results) const override {
    const mm::thermal::Solution now(results.last());
    std::vector<Panel> panels{
        panel_in_x(given, "Temperature", "T"),
        panel_in_x(given, "Matter and radiation, t = " + show(now.time()), "T")};
    const std::vector<mm::Frame>& frames = results.outputs.frames;
    for (const std::size_t index : frames_to_draw(frames.size())) {
      trace(given, temperature(results.fields.at(index)), 1,
            panels[0].add("t = " + show(frames[index].time), Style::line));
    }
    trace(given, temperature(results.last_fields), 1, panels[1].add("matter", Style::line));
    trace(given, now.radiation_temperature(), 1, panels[1].add("radiation", Style::reference));
    for (Panel& panel : panels) fit_scale(panel, {HUGE_VAL});
    support::draw(storage.path("_temperature"), panels, 2);
  }

 private:
  static const mm::Field& temperature(const std::vector<mm::Field>& fields) { return fields.at(0); }
  static const mm::Field& energy(const std::vector<mm::Field>& fields) { return fields.at(1); }

  [[nodiscard]] bool has_cells(const Results& results, std::size_t layer) const {
    const mm::Mesh mesh = results.last().mesh();
    return mesh.edge_at(edges_[layer]) != mesh.edge_at(edges_[layer + 1]);
  }

  /// It is not known for a layer that is too thin for a cell.
  [[nodiscard]] double mean_temperature(const Results& results, std::size_t layer) const {
    if (!has_cells(results, layer)) return NAN;
    return in_layer(temperature(results.last_fields), layer) / model.stack.layers[layer].thickness;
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
