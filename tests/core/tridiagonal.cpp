#include "support/random_problem.hpp"

TEST_CASE("The block tridiagonal solve meets each of its equations", "[unit]") {
  using Chain = mm::detail::BlockTridiagonal<std::complex<double>>;
  Random random(20);
  const auto draw = [&](Index rows, Index columns) {
    Chain::Matrix matrix(rows, columns);
    for (auto& entry : matrix.reshaped()) entry = {random.uniform(-1, 1), random.uniform(-1, 1)};
    return matrix;
  };
  constexpr Index p = 3;
  for (const Index cells : {1, 2, 9}) {
    const Chain::Matrix blocks = draw(2 * p, 2 * p * cells) / 4;
    const Chain::Matrix closure = draw(2 * p, 4 * p);  // full, and so cyclic
    const Chain::Matrix loads = draw(2 * p, cells);
    const Chain::Vector data = draw(2 * p, 1);
    const auto block = [&](Index j) -> Chain::Matrix {
      return blocks.middleCols(2 * p * j, 2 * p);
    };
    Chain chain(cells, p);
    chain.factor(block, closure);
    for (Index j = 0; j < cells; ++j) chain.load(j) = loads.col(j);
    Chain::Vector work = data;
    chain.solve(work);

    CHECK((closure * chain.ends() - data).norm() < 1e-13);
    for (Index j = 0; j < cells; ++j) {
      Chain::Vector leaving(2 * p);
      leaving.head(p) = j > 0 ? Chain::Vector(chain.entering(j - 1).tail(p))
                              : Chain::Vector(chain.ends().segment(2 * p, p));
      leaving.tail(p) = j + 1 < cells ? Chain::Vector(chain.entering(j + 1).head(p))
                                      : Chain::Vector(chain.ends().tail(p));
      CHECK((block(j) * chain.entering(j) + loads.col(j) - leaving).norm() < 1e-13);
    }
  }
}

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
