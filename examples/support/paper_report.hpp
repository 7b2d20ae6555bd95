#pragma once

#include <stdexcept>
#include <string>

#include "support/figure.hpp"
#include "support/messages.hpp"
#include "support/paper_tables.hpp"
#include "support/text_table.hpp"

namespace support {

/// Adds a study's errors in rho to one panel, and those in <v g> to another.
inline void plot_errors(const std::string& label, const mm::ConvergenceTable& table, Panel& density,
                        Panel& current) {
  Series& first = density.add(label);
  Series& second = current.add(label);
  for (const mm::ConvergenceTable::Row& row : table.rows) {
    first.add(static_cast<double>(row.cells), row.density_error);
    second.add(static_cast<double>(row.cells), row.current_error);
  }
}

inline Panel error_panel(const std::string& title, const std::string& of) {
  return {title + ": " + of, "cells", "L1 error in " + of, Axes::log_log,
          "set key bottom left; set logscale x 2; set format x '%g'"};
}

/// Computes blocks of one of the paper's tables, on `rows` meshes at most, and prints them beside
/// the printed errors. Throws if one differs by more than `allowed`. Returns a panel for rho and
/// one for <v g>.
inline std::vector<Panel> reproduce(const std::string& title, std::vector<PaperBlock> blocks,
                                    double allowed, int rows) {
  require_between("--rows", rows, 1, 100);
  std::vector<Panel> panels{error_panel(title, "ρ"), error_panel(title, "<vg>")};
  std::cout << '\n' << title;
  const TextTable text({"scheme", "epsilon", "cells", "error in rho", "paper", "order",
                        "error in <vg>", "paper", "order"});
  for (PaperBlock& block : blocks) {
    published::Errors& printed = block.printed;
    printed.density.resize(std::min(printed.density.size(), static_cast<std::size_t>(rows)));
    const mm::ConvergenceTable table = block.compute();
    for (std::size_t i = 0; i < table.rows.size(); ++i) {
      const mm::ConvergenceTable::Row& row = table.rows[i];
      text.row({block.scheme.name(), printed.epsilon, row.cells, row.density_error,
                printed.density[i], row.density_order, row.current_error,
                printed.current.empty() ? NAN : printed.current[i], row.current_order});
    }
    plot_errors(block.scheme.name() + ", ε = " + show(printed.epsilon), table, panels[0],
                panels[1]);
    if (block.mismatch(table) <= allowed) continue;
    throw std::runtime_error(title + " differs from the paper by " + show(block.mismatch(table)) +
                             ", more than " + show(allowed));
  }
  return panels;
}

inline std::vector<Panel> operator+(std::vector<Panel> first, const std::vector<Panel>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

}  // namespace support
