#include "thermal_physics.hpp"

#include <algorithm>
#include <cmath>
#include <iostream>

#include <micromacro/thermal/automatic.hpp>
#include <micromacro/thermal/runtime.hpp>

#include "../pictures.hpp"
#include "../scale.hpp"
#include "support/text_table.hpp"

namespace slab {
namespace {

const mm::Field& temperature(const std::vector<mm::Field>& fields) { return fields.at(0); }
const mm::Field& energy(const std::vector<mm::Field>& fields) { return fields.at(1); }

}  // namespace

mm::Solver ThermalPhysics::solver(const mm::Plan& plan) const {
  return mm::thermal::make_solver(plan.scheme, problem(plan), plan.options);
}

mm::Refinement ThermalPhysics::refinement(const Case& given) const {
  return mm::thermal::refinement(stack_, given.goal, given.scheme.value());
}

mm::Refinement ThermalPhysics::assessment(const mm::Plan& plan, mm::Outputs run,
                                          const mm::Goal& goal) const {
  return mm::thermal::refinement(problem(plan), std::move(run), goal);
}

std::optional<double> ThermalPhysics::tolerance(int order) const {
  return order == 2 ? 1e-3 : 1e-4;
}

std::string ThermalPhysics::setting(const Case& /*given*/) const {
  return "c = " + support::show(stack_.speed, 6) +
         ", a = " + support::show(stack_.radiation_constant, 6);
}

std::vector<std::string> ThermalPhysics::columns() const {
  return {"temperature", "radiation_temperature", "material_energy"};
}

std::vector<mm::Field> ThermalPhysics::fields(const mm::Solution& now) const {
  const mm::thermal::Solution heat(now);
  return {heat.temperature(), heat.material_energy()};
}

std::vector<double> ThermalPhysics::values(const mm::Frame& frame,
                                           const std::vector<mm::Field>& fields,
                                           mm::Index cell) const {
  const double radiation = std::max(frame.density.in_cell(cell, 0), 0.0);
  return {temperature(fields).in_cell(cell, 0),
          std::pow(radiation / stack_.radiation_constant, 0.25), energy(fields).in_cell(cell, 0)};
}

double ThermalPhysics::in_layer(const mm::Field& field, std::size_t layer) const {
  const mm::Mesh& mesh = field.mesh();
  double total = 0;
  for (mm::Index j = 0; j < mesh.cells(); ++j) {
    if (mesh.centre(j) > edges_[layer] && mesh.centre(j) < edges_[layer + 1])
      total += mesh.width(j) * field.coefficients()(0, j);
  }
  return total;
}

void ThermalPhysics::print(const Case& /*given*/, const Results& results) const {
  std::cout << "Energy:         " << support::show(energy(results.last_fields).integral(), 7)
            << " in the matter and " << support::show(results.last().density().integral(), 7)
            << " in the radiation\n";
  const mm::Field& heat = temperature(results.last_fields);
  for (std::size_t i = 0; i < stack_.layers.size(); ++i) {
    const mm::thermal::Layer& layer = stack_.layers[i];
    if (layer.opacity.is_zero()) continue;
    std::cout << "Temperature:    " << support::show(in_layer(heat, i) / layer.thickness, 6)
              << " on average in " << layer.name << '\n';
  }
}

void ThermalPhysics::add_to_summary(const Results& results, Json::Members& summary) const {
  summary.insert(summary.end(), {{"material_energy", energy(results.last_fields).integral()},
                                 {"radiation_energy", results.last().density().integral()}});
}

void ThermalPhysics::add_to_layer(const Results& results, std::size_t layer,
                                  Json::Members& members) const {
  members.insert(members.end(), {{"material_energy", in_layer(energy(results.last_fields), layer)},
                                 {"radiation_energy", in_layer(results.last().density(), layer)},
                                 {"temperature", in_layer(temperature(results.last_fields), layer) /
                                                     stack_.layers.at(layer).thickness}});
}

void ThermalPhysics::draw(const Case& given, const Storage& storage, const Results& results) const {
  const mm::thermal::Solution now(results.last());
  std::vector<support::Panel> panels{
      panel_in_x(given, "Temperature", "T"),
      panel_in_x(given, "Matter and radiation, t = " + support::show(now.time()), "T")};
  const std::vector<mm::Frame>& frames = results.outputs.frames;
  for (const std::size_t index : frames_to_draw(frames.size())) {
    trace(given, temperature(results.fields.at(index)), 1,
          panels[0].add("t = " + support::show(frames[index].time), support::Style::line));
  }
  trace(given, temperature(results.last_fields), 1, panels[1].add("matter", support::Style::line));
  trace(given, now.radiation_temperature(), 1,
        panels[1].add("radiation", support::Style::reference));
  for (support::Panel& panel : panels) fit_scale(panel, {HUGE_VAL});
  support::draw(storage.path("_temperature"), panels, 2);
}

}  // namespace slab
