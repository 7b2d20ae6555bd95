#pragma once

#include <string>
#include <vector>

#include "micromacro/io/file.hpp"
#include "micromacro/model/solution.hpp"

namespace micromacro {

/// Rows of numbers under named columns.
struct Table {
  std::vector<std::string> columns;
  std::vector<std::vector<double>> rows = {};
};

/// x, rho and <v g> at the centres of `parts` equal parts of each cell.
inline Table profile(const Solution& solution, Index parts = 1) {
  const Mesh points = solution.mesh().refined(parts);
  const Field density = solution.density();
  const Field current = solution.current();
  Table table{{"x", "density", "current"}};
  for (Index j = 0; j < points.cells(); ++j) {
    const double x = points.centre(j);
    table.rows.push_back({x, density(x), current(x)});
  }
  return table;
}

/// Writes a line of names and then the rows, with the fewest digits that read back exactly. The
/// file is replaced whole or not at all.
inline void write_csv(const std::filesystem::path& path, const Table& table) {
  detail::require_between("write_csv: the number of columns", std::ssize(table.columns), 1,
                          1 << 20);
  std::string out;
  for (const std::string& name : table.columns) {
    const char* quote = name.find_first_of(",\"\r\n") == std::string::npos ? "" : "\"";
    out += quote;
    for (const char letter : name) out.append(letter == '"' ? 2 : 1, letter);
    out += detail::text({quote, ","});
  }
  out.back() = '\n';
  for (const std::vector<double>& row : table.rows) {
    detail::require_between("write_csv: the length of a row", row.size(), table.columns.size(),
                            table.columns.size());
    for (const double value : row) {
      detail::Piece(value).append_to(out);
      out += ',';
    }
    out.back() = '\n';
  }
  write_file(path, out);
}

}  // namespace micromacro
