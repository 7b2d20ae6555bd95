#pragma once

#include <string>
#include <utility>
#include <vector>

#include <micromacro/thermal/thermal.hpp>

#include "../physics.hpp"

namespace slab {

/// Grey radiation, and the matter that it heats.
class ThermalPhysics final : public Physics {
 public:
  ThermalPhysics(mm::thermal::Stack stack, std::vector<double> edges)
      : stack_(std::move(stack)), edges_(std::move(edges)) {}

  [[nodiscard]] mm::Solver solver(const mm::Plan& plan) const override;
  [[nodiscard]] mm::Refinement refinement(const Case& given) const override;
  [[nodiscard]] mm::Refinement assessment(const mm::Plan& plan, mm::Outputs run,
                                          const mm::Goal& goal) const override;
  [[nodiscard]] std::optional<double> tolerance(int order) const override;

  [[nodiscard]] std::string setting(const Case& given) const override;
  [[nodiscard]] double count_unit() const override { return stack_.speed; }

  /// T, the temperature of the radiation, and e.
  [[nodiscard]] std::vector<std::string> columns() const override;
  [[nodiscard]] std::vector<mm::Field> fields(const mm::Solution& now) const override;
  [[nodiscard]] std::vector<double> values(const mm::Frame& frame,
                                           const std::vector<mm::Field>& fields,
                                           mm::Index cell) const override;

  void print(const Case& given, const Results& results) const override;
  void add_to_summary(const Results& results, Json::Members& summary) const override;
  void add_to_layer(const Results& results, std::size_t layer,
                    Json::Members& members) const override;
  /// NAME_temperature.png.
  void draw(const Case& given, const Storage& storage, const Results& results) const override;

 private:
  [[nodiscard]] mm::thermal::Problem problem(const mm::Plan& plan) const {
    return {stack_, plan.problem.mesh, plan.problem.velocities};
  }
  /// The integral of a field over one layer.
  [[nodiscard]] double in_layer(const mm::Field& field, std::size_t layer) const;

  mm::thermal::Stack stack_;
  std::vector<double> edges_;  // of its layers
};

}  // namespace slab
