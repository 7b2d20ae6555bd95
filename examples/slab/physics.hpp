#pragma once

#include <optional>
#include <string>
#include <vector>

#include <micromacro/solver/refinement.hpp>
#include <micromacro/solver/runtime.hpp>

#include "json.hpp"
#include "storage.hpp"

namespace slab {

namespace mm = micromacro;

struct Case;
struct Results;

/// How a case is solved, and what it adds to the usual results. As it stands, it is one group.
class Physics {
 public:
  virtual ~Physics() = default;

  /// What a case with no times asks for.
  [[nodiscard]] virtual mm::Solution steady(const mm::Plan& plan) const;
  [[nodiscard]] virtual mm::Solver solver(const mm::Plan& plan) const;
  [[nodiscard]] virtual mm::Refinement refinement(const Case& given) const;
  /// To find the errors of a run of the plan.
  [[nodiscard]] virtual mm::Refinement assessment(const mm::Plan& plan, mm::Outputs run,
                                                  const mm::Goal& goal) const;
  /// That for given cells and an order, if no one step can be the usual one.
  [[nodiscard]] virtual std::optional<double> tolerance(int /*order*/) const { return {}; }

  /// Such as "steady state" and "speed = 2".
  [[nodiscard]] virtual std::string subject() const { return "steady state"; }
  [[nodiscard]] virtual std::string setting(const Case& given) const;
  /// Takes a Tally to the units of the results.
  [[nodiscard]] virtual double count_unit() const { return 1; }

  /// The further columns of NAME.csv; the fields that they need, as a time series holds them; and
  /// their values at the centre of a cell.
  [[nodiscard]] virtual std::vector<std::string> columns() const { return {}; }
  [[nodiscard]] virtual std::vector<mm::Field> fields(const mm::Solution& /*now*/) const {
    return {};
  }
  [[nodiscard]] virtual std::vector<double> values(const mm::Frame& /*frame*/,
                                                   const std::vector<mm::Field>& /*fields*/,
                                                   mm::Index /*cell*/) const {
    return {};
  }

  virtual void print(const Case& /*given*/, const Results& /*results*/) const {}
  virtual void add_to_summary(const Results& /*results*/, Json::Members& /*summary*/) const {}
  virtual void add_to_layer(const Results& /*results*/, std::size_t /*layer*/,
                            Json::Members& /*members*/) const {}
  virtual void write_tables(const Storage& /*storage*/, const Results& /*results*/) const {}
  virtual void draw(const Case& /*given*/, const Storage& /*storage*/,
                    const Results& /*results*/) const {}
};

}  // namespace slab
