#pragma once

#include <exception>

#include "micromacro/core/lanes.hpp"
#include "micromacro/core/subnormals.hpp"

namespace micromacro::detail {

/// Where a cell is stored.
struct Place {
  Index row;
  int lane;
};

/// cell = (strip * lane_count + lane) * depth + (row - strip * depth)
///
/// The mesh is cut into stretches of `depth` cells, one to a vector lane. A row holds one cell of
/// each stretch, so neighbours are in adjacent rows and no work crosses lanes. A strip is the rows
/// that one thread owns. Cells of zero width pad the end.
class Layout {
 public:
  Layout(Index cells, int strips)
      : cells_(cells), strips_(strips), depth_((cells - 1) / (Index{strips} * lane_count) + 1) {}

  [[nodiscard]] Index cells() const { return cells_; }
  [[nodiscard]] int strips() const { return strips_; }
  [[nodiscard]] Index depth() const { return depth_; }
  [[nodiscard]] Index rows() const { return depth_ * strips_; }
  [[nodiscard]] Index first_row(int strip) const { return strip * depth_; }
  [[nodiscard]] Index last_row(int strip) const { return (strip + 1) * depth_ - 1; }

  [[nodiscard]] Index first_cell(int strip) const {
    return std::min(cells_, first_row(strip) * lane_count);
  }

  [[nodiscard]] Place place(Index cell) const {
    const Index stretch = cell / depth_;
    return {stretch / lane_count * depth_ + cell % depth_, static_cast<int>(stretch % lane_count)};
  }

  /// Calls visit(cell, place) from the first cell to the last.
  void for_each_cell(std::invocable<Index, Place> auto&& visit) const {
    Index cell = 0;
    for (int strip = 0; strip < strips_; ++strip) {
      for (int lane = 0; lane < lane_count; ++lane) {
        for (Index row = first_row(strip); row <= last_row(strip) && cell < cells_; ++row) {
          visit(cell++, Place{row, lane});
        }
      }
    }
  }

  /// Calls visit(cell, lane) for the cells of one row of a strip.
  void for_each_lane(int strip, Index row, std::invocable<Index, int> auto&& visit) const {
    Index cell = first_row(strip) * (lane_count - 1) + row;
    for (int lane = 0; lane < lane_count && cell < cells_; ++lane, cell += depth_)
      visit(cell, lane);
  }

  /// Calls work(strip) for each strip, on a thread of its own if OpenMP is on.
  /// An exception, such as a lack of memory, is thrown on when all have ended.
  void for_each_strip(std::invocable<int> auto&& work) const {
#ifdef _OPENMP
    if (strips_ > 1) {
      std::exception_ptr failure;
#pragma omp parallel for num_threads(strips_) schedule(static)
      for (int strip = 0; strip < strips_; ++strip) {
        try {
          const FlushSubnormals mode;
          work(strip);
        } catch (...) {
#pragma omp critical(micromacro_failure)
          failure = std::current_exception();
        }
      }
      if (failure) std::rethrow_exception(failure);
      return;
    }
#endif
    for (int strip = 0; strip < strips_; ++strip) work(strip);
  }

 private:
  Index cells_;
  int strips_;
  Index depth_;
};

}  // namespace micromacro::detail
