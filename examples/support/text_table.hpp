#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <iomanip>
#include <iostream>
#include <sstream>
#include <string>
#include <vector>

namespace support {

inline std::string show(double value, int digits = 4) {
  if (std::isnan(value)) return "-";
  std::ostringstream out;
  out << std::setprecision(digits) << value;
  return out.str();
}

/// Prints each row as it comes, so that a long run shows its progress.
class TextTable {
 public:
  struct Cell {
    Cell(std::string words) : text(std::move(words)) {}
    Cell(const char* words) : text(words) {}
    Cell(double value) : text(show(value)) {}
    Cell(std::integral auto value) : text(std::to_string(value)) {}
    std::string text;
  };

  explicit TextTable(const std::vector<Cell>& header, int first_width = 20) {
    for (const Cell& cell : header) {
      widths_.push_back(widths_.empty() ? first_width
                                        : 2 + std::max(10, static_cast<int>(cell.text.size())));
    }
    std::cout << '\n';
    row(header);
  }

  void row(const std::vector<Cell>& cells) const {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      std::cout << (i == 0 ? std::left : std::right) << std::setw(widths_.at(i)) << cells[i].text;
    }
    std::cout << std::endl;
  }

 private:
  std::vector<int> widths_;
};

}  // namespace support
