#pragma once

#include <string>
#include <utility>

#include <micromacro/groups/groups.hpp>

#include "../physics.hpp"

namespace slab {

/// Energy groups and fission.
class GroupPhysics final : public Physics {
 public:
  GroupPhysics(mm::groups::Stack stack, mm::groups::Find find)
      : stack_(std::move(stack)), find_(find) {}

  [[nodiscard]] mm::Solution steady(const mm::Plan& plan) const override;
  [[nodiscard]] mm::Solver solver(const mm::Plan& plan) const override;
  [[nodiscard]] mm::Refinement refinement(const Case& given) const override;
  [[nodiscard]] mm::Refinement assessment(const mm::Plan& plan, mm::Outputs run,
                                          const mm::Goal& goal) const override;
  /// Their speeds differ too much for any one step to be usual.
  [[nodiscard]] std::optional<double> tolerance(int order) const override;

  [[nodiscard]] std::string subject() const override;
  [[nodiscard]] std::string setting(const Case& given) const override;

  void print(const Case& given, const Results& results) const override;
  void add_to_summary(const Results& results, Json::Members& summary) const override;
  void add_to_layer(const Results& results, std::size_t layer,
                    Json::Members& members) const override;
  /// NAME_groups.csv and NAME_spectrum.csv.
  void write_tables(const Storage& storage, const Results& results) const override;
  /// NAME_groups.png.
  void draw(const Case& given, const Storage& storage, const Results& results) const override;

 private:
  [[nodiscard]] mm::groups::Problem problem(const mm::Plan& plan) const {
    return {stack_, plan.problem.mesh, plan.problem.velocities};
  }
  /// The edges of the groups, if a material has them.
  [[nodiscard]] std::vector<double> energies() const;

  mm::groups::Stack stack_;
  mm::groups::Find find_;
};

}  // namespace slab
