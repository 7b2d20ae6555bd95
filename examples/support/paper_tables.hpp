#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <micromacro/analysis/convergence.hpp>
#include <micromacro/solver/runtime.hpp>

#include "support/problems.hpp"
#include "support/published.hpp"

// The runs behind the paper's tables, set up as the paper did them.
namespace support {

inline mm::Solution solve(const mm::Scheme& scheme, const mm::Problem& problem, double t,
                          const mm::Options& options = {}) {
  mm::Solver solver = mm::make_solver(scheme, problem, options);
  solver.advance_to(t);
  return solver.solution();
}

/// A block of one of the paper's tables, and how to compute it.
struct PaperBlock {
  mm::Scheme scheme;
  mm::Problem (*problem)(mm::Index cells, double epsilon);
  mm::Start start;
  published::Errors printed;

  /// Errors at t = 1, with the paper's step, or with all options at their defaults.
  [[nodiscard]] mm::ConvergenceTable compute() const {
    std::vector<mm::Index> cells{printed.cells};
    while (cells.size() < printed.density.size()) cells.push_back(2 * cells.back());
    return mm::convergence_study(cells, [&](mm::Index count) {
      const mm::Problem posed = problem(count, printed.epsilon);
      if (start == mm::Start::automatic) return solve(scheme, posed, 1);
      const double h = posed.mesh.width(0);
      const double dt = scheme.time.family == mm::TimeFamily::imex_rk
                            ? 0.13 * printed.epsilon * h + 0.015 * h * h
                            : mm::published_time_step(scheme, posed);
      return solve(scheme, posed, 1, {.time_step = dt, .start = start});
    });
  }

  /// Each computed error over the printed one.
  [[nodiscard]] std::vector<double> ratios(const mm::ConvergenceTable& table) const {
    std::vector<double> result;
    for (std::size_t i = 0; i < printed.density.size(); ++i) {
      result.push_back(table.rows.at(i).density_error / printed.density[i]);
      if (!printed.current.empty())
        result.push_back(table.rows.at(i).current_error / printed.current[i]);
    }
    return result;
  }

  /// The largest relative difference from the printed errors.
  [[nodiscard]] double mismatch(const mm::ConvergenceTable& table) const {
    double worst = 0;
    for (const double ratio : ratios(table))
      worst = std::isnan(ratio) ? HUGE_VAL : std::max(worst, std::abs(ratio - 1));
    return worst;
  }
};

/// `approach` is 1 or 2.
inline std::vector<PaperBlock> initialisation_table(std::size_t approach) {
  std::vector<PaperBlock> blocks;
  for (const published::Errors& errors : published::initialisation.at(approach - 1)) {
    blocks.push_back({{2, mm::StrategyKind::strategy1},
                      smooth,
                      approach == 1 ? mm::Start::runge_kutta : mm::Start::bdf_ramp,
                      errors});
  }
  return blocks;
}

inline std::vector<PaperBlock> varying_scattering_table() {
  std::vector<PaperBlock> blocks;
  int order = 0;
  for (const auto& column : published::varying_scattering) {
    ++order;
    for (const published::Errors& errors : column)
      blocks.push_back({{order}, varying_scattering, mm::Start::runge_kutta, errors});
  }
  return blocks;
}

inline std::vector<PaperBlock> order_reduction_table() {
  std::vector<PaperBlock> blocks;
  for (const mm::StrategyKind strategy :
       {mm::StrategyKind::strategy1, mm::StrategyKind::strategy2}) {
    for (const published::Errors& errors :
         published::order_reduction.at(static_cast<std::size_t>(strategy))) {
      blocks.push_back(
          {{3, strategy, {mm::TimeFamily::imex_rk, 3}}, smooth, mm::Start::runge_kutta, errors});
    }
  }
  return blocks;
}

/// The left panel, or the right one beside the default options.
inline std::vector<PaperBlock> ill_prepared_table(bool left_panel) {
  const auto& panel = left_panel ? published::ill_prepared_plain : published::ill_prepared_fixed;
  const mm::Start start = left_panel ? mm::Start::runge_kutta_same_order : mm::Start::automatic;
  return {{{2}, ill_prepared, start, panel[0]}, {{3}, ill_prepared, start, panel[1]}};
}

}  // namespace support
