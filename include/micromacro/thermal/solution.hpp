#pragma once

#include <algorithm>

#include "micromacro/thermal/model.hpp"

namespace micromacro::thermal {

/// A solution with its matter. As a micromacro::Solution it is the radiation: density() is its
/// energy per volume, and current() its flux of energy. Its tally counts the total energy over c.
class Solution : public micromacro::Solution {
 public:
  /// Takes what a solver, an observer or an Answer gives.
  explicit Solution(const micromacro::Solution& radiation)
      : micromacro::Solution(radiation),
        model_(dynamic_cast<const detail::ThermalModel*>(setting_of(radiation).overlay.get())) {
    if (model_ == nullptr)
      detail::refuse({"the solution has no temperature: it must come from micromacro::thermal"});
  }

  /// T, which is nowhere negative. In a void it stays as it was given.
  [[nodiscard]] Field temperature() const {
    return model_->shown(data_of(*this).overlay, detail::ThermalModel::temperature);
  }

  /// e, per volume.
  [[nodiscard]] Field material_energy() const {
    return model_->shown(data_of(*this).overlay, detail::ThermalModel::energy);
  }

  /// (rho / a)^(1/4), or 0 where rho undershoots.
  [[nodiscard]] Field radiation_temperature() const {
    const detail::Lobatto& rule = model_->rule;
    const Field rho = density();
    return model_->field([&](Index j) {
      detail::Range bounds = model_->range(data_of(*this).overlay).widened();
      detail::CellModes heat{};
      for (int n = 0; n < rule.count; ++n) {
        heat[n] = detail::temperature_of(rho.in_cell(j, rule.nodes[n]), model_->stack);
        bounds = bounds.with(heat[n]);
      }
      return confined(rule.modes(heat), rule.count, bounds);
    });
  }

 private:
  const detail::ThermalModel* model_;  // which the setting keeps alive
};

}  // namespace micromacro::thermal
