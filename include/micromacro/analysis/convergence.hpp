#pragma once

#include <iomanip>
#include <ostream>
#include <sstream>

#include "micromacro/analysis/norms.hpp"
#include "micromacro/model/solution.hpp"

namespace micromacro {

/// order = log(error before / error) / log(cells / cells before), for l1_error() in rho and <v g>.
struct ConvergenceTable {
  struct Row {
    Index cells;
    double density_error;
    double current_error;
    /// NaN in the first row.
    double density_order = std::numeric_limits<double>::quiet_NaN();
    double current_order = std::numeric_limits<double>::quiet_NaN();
  };
  std::vector<Row> rows;

  void add(Index cells, double density_error, double current_error) {
    Row row{cells, density_error, current_error};
    if (!rows.empty()) {
      const Row& before = rows.back();
      detail::require_between("convergence: cells", cells, before.cells + 1, limits::cells);
      const double refinement =
          std::log(static_cast<double>(cells) / static_cast<double>(before.cells));
      if (before.density_error > 0 && density_error > 0)
        row.density_order = std::log(before.density_error / density_error) / refinement;
      if (before.current_error > 0 && current_error > 0)
        row.current_order = std::log(before.current_error / current_error) / refinement;
    }
    rows.push_back(row);
  }
};

inline std::ostream& operator<<(std::ostream& stream, const ConvergenceTable& table) {
  std::ostringstream out;  // leaves the format flags of `stream` alone
  out << "   cells   error in rho   order  error in <vg>   order\n";
  const auto write = [&](double error, double order) {
    out << std::setw(15) << std::scientific << std::setprecision(3) << error << std::setw(8);
    detail::is_nan(order) ? out << '-' : out << std::fixed << std::setprecision(2) << order;
  };
  for (const ConvergenceTable::Row& row : table.rows) {
    out << std::setw(8) << row.cells;
    write(row.density_error, row.density_order);
    write(row.current_error, row.current_order);
    out << '\n';
  }
  return stream << out.str();
}

/// Something that solves a problem on a given number of cells.
template <class F>
concept SolveOnCells = std::is_invocable_r_v<Solution, F&, Index>;

/// Errors between meshes, as in the paper: the row for N compares N cells with 2N.
ConvergenceTable convergence_study(const std::vector<Index>& cells, SolveOnCells auto&& solve) {
  ConvergenceTable table;
  if (cells.empty()) return table;
  Index solved = cells.front();
  Solution last = solve(solved);
  for (const Index count : cells) {
    const Solution coarse = count == solved ? last : solve(count);
    solved = 2 * count;
    last = solve(solved);
    table.add(count, l1_error(coarse.density(), last.density()),
              l1_error(coarse.current(), last.current()));
  }
  return table;
}

/// Errors against the exact rho(x) and <v g>(x).
ConvergenceTable convergence_study(const std::vector<Index>& cells, SolveOnCells auto&& solve,
                                   RealFunction<double> auto&& density,
                                   RealFunction<double> auto&& current) {
  ConvergenceTable table;
  for (const Index count : cells) {
    const Solution solution = solve(count);
    table.add(count, l1_error(solution.density(), density), l1_error(solution.current(), current));
  }
  return table;
}

}  // namespace micromacro
