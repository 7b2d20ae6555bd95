#pragma once

#include <cmath>

#include "support/figure.hpp"
#include "support/published.hpp"
#include "support/text_table.hpp"

namespace support {

/// Prints a density beside published values, and returns a panel with both.
inline Panel beside_published(const std::string& title, const std::string& label,
                              const micromacro::Field& density, const std::string& authors,
                              const std::vector<published::Point>& points) {
  Panel panel{title, "x", "ρ"};
  panel.add(label, density);
  Series& marks = panel.add(authors, Style::points);
  const TextTable table({"x", "         rho", "   published", "difference"}, 8);
  for (const auto& [x, value] : points) {
    table.row({x, show(density(x), 7), show(value, 7), show(std::abs(density(x) - value), 2)});
    marks.add(x, value);
  }
  return panel;
}

}  // namespace support
