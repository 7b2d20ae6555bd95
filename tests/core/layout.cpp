#include "support/random_problem.hpp"

TEST_CASE("The layout gives each cell a place of its own", "[unit]") {
  for (const Index cells : {1, 7, 8, 33, 1000}) {
    for (const int strips : {1, 3}) {
      const mm::detail::Layout layout(cells, strips);
      Eigen::MatrixXi uses = Eigen::MatrixXi::Zero(layout.rows(), mm::detail::lane_count);
      layout.for_each_cell([&](Index j, mm::detail::Place at) {
        uses(at.row, at.lane) +=
            layout.place(j).row == at.row && layout.place(j).lane == at.lane ? 1 : 9;
      });
      CHECK(uses.sum() == cells);
      CHECK(uses.maxCoeff() == 1);
    }
  }
}
