#pragma once

#include <string>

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

  /// Such as "steady state" and "speed = 2".
  [[nodiscard]] virtual std::string subject() const { return "steady state"; }
  [[nodiscard]] virtual std::string setting(const Case& given) const;

  virtual void print(const Case& /*given*/, const Results& /*results*/) const {}
  virtual void add_to_summary(const Results& /*results*/, Json::Members& /*summary*/) const {}
  virtual void add_to_layer(const Results& /*results*/, std::size_t /*layer*/,
                            Json::Members& /*members*/) const {}
  virtual void write_tables(const Storage& /*storage*/, const Results& /*results*/) const {}
  virtual void draw(const Case& /*given*/, const Storage& /*storage*/,
                    const Results& /*results*/) const {}
};

}  // namespace slab
