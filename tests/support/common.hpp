#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdio>
#include <cstdlib>
#include <initializer_list>
#include <set>
#include <string>
#include <vector>

#include <micromacro/analysis/convergence.hpp>
#include <micromacro/solver/runtime.hpp>

#include "support/catch.hpp"
#include "support/exact.hpp"
#include "support/paper_tables.hpp"

namespace mm = micromacro;
using mm::Index;
using support::solve;
using enum mm::StrategyKind;
using enum mm::TimeFamily;

/// The sanitizers set this, and try fewer cases.
inline bool is_brief() { return std::getenv("MICROMACRO_BRIEF") != nullptr; }

/// How many problems or cells to try. The full counts take long, so they are tried only with
/// MICROMACRO_THOROUGH set, as `cmake/quickstart.sh verify` does. That also lists them.
inline int trials(int usual, int thorough) {
  if (std::getenv("MICROMACRO_THOROUGH") == nullptr) return is_brief() ? usual / 4 : usual;
  static std::set<std::pair<std::string, int>> listed;
  const std::string test = Catch::getResultCapture().getCurrentTestName();
  if (listed.emplace(test, thorough).second) std::printf("count: %s: %d\n", test.c_str(), thorough);
  return thorough;
}

/// Each strategy at each order, with its default time scheme.
inline std::vector<mm::Scheme> schemes(std::initializer_list<int> orders,
                                       std::initializer_list<mm::StrategyKind> strategies = {
                                           strategy1, strategy2, strategy3}) {
  std::vector<mm::Scheme> result;
  for (const int order : orders) {
    for (const mm::StrategyKind strategy : strategies) result.push_back({order, strategy});
  }
  return result;
}

/// Every scheme that the library has.
inline std::vector<mm::Scheme> all_schemes() {
  std::vector<mm::Scheme> result;
  for (mm::Scheme scheme :
       schemes({1, 2, 3, 4, 5}, {strategy1, strategy2, strategy3, fully_implicit})) {
    for (const mm::TimeFamily family : {imex_bdf, imex_rk, radau, sdirk}) {
      for (scheme.time = {family, 1}; scheme.exists(); ++scheme.time.index)
        result.push_back(scheme);
    }
  }
  return result;
}

inline double largest(const Eigen::MatrixXd& values) {
  return values.cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
}

/// The modes of f, with the ordinates one below the other.
inline Eigen::MatrixXd modes_of(const mm::Solution& solution) {
  const Index order = solution.density().order();
  Eigen::MatrixXd result(order * solution.velocities().size(), solution.mesh().cells());
  for (Index q = 0; q < solution.velocities().size(); ++q) {
    result.middleRows(q * order, order) = solution.distribution(q).coefficients();
  }
  return result;
}

inline double distance(const mm::Solution& a, const mm::Solution& b) {
  return largest(modes_of(a) - modes_of(b));
}

/// The message of the exception of that type which `action` throws.
template <std::derived_from<std::exception> Error = mm::InvalidInput>
std::string refusal(std::invocable auto&& action) {
  try {
    static_cast<void>(action());
  } catch (const Error& error) {
    return error.what();
  }
  return "(nothing was thrown)";
}

/// Checks the orders in the last row of a study, in rho and in <v g>.
inline void check_order(const mm::ConvergenceTable& table, double order) {
  INFO(table);
  CHECK(table.rows.back().density_order > order - 0.2);
  CHECK(table.rows.back().current_order > order - 0.2);
}
