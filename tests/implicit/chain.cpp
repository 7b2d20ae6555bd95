#include <micromacro/implicit/chain.hpp>

#include "support/random_problem.hpp"

namespace {

/// A chain of random links, in which some cells repeat the one before.
template <mm::detail::RealOrComplex Scalar>
class RandomChain {
 public:
  RandomChain(Random& random, Index cells, int strips, bool is_ring, Index ports)
      : random_(random), strips_(strips) {
    mm::detail::Buffer<std::uint8_t> repeats(cells);
    const double chance = pick<double>(random, {0, 0.8, 1});
    for (Index j = 1; j < cells; ++j) repeats[j] = random.chance(chance) ? 1 : 0;
    chain_ = Chain(mm::detail::ChainPlan({cells, strips}, repeats, is_ring, {ports, ports + 1, 3},
                                         Chain::View::per_pack));
    const mm::detail::ChainPlan& plan = chain_.plan();
    for (Index link = 0; link < plan.last_face(); ++link) {
      const Index j = link - plan.face_of(0);
      const bool is_cell = j >= 0 && j < cells;
      links_.push_back(is_cell && repeats[j] != 0 ? links_.back() : draw_link(plan.most_ports()));
      const mm::detail::Blocks& blocks = is_cell ? plan.leaves[j] : plan.walls[j < 0 ? 0 : 1];
      for (int n = 0; n < 4; ++n) {
        const mm::detail::Stored& stored = blocks[n / 2][n % 2];
        write(chain_.matrix(stored), links_.back()[n].topLeftCorner(stored.rows, stored.columns));
      }
    }
    for (int strip = 0; strip < strips; ++strip) chain_.factor(strip);
    chain_.factor();
  }

  /// The largest residual of a solve with random loads, relative to the largest value.
  double residual() {
    const mm::detail::ChainPlan& plan = chain_.plan();
    const Index faces = plan.last_face() + 1;
    const std::array loads{draw(plan.most_ports(), faces), draw(plan.most_ports(), faces)};
    write(chain_.faces(0), loads[0]);
    write(chain_.faces(1), loads[1]);
    for (int strip = 0; strip < strips_; ++strip) chain_.ascend(strip);
    chain_.close();
    for (int strip = 0; strip < strips_; ++strip) chain_.descend(strip);

    double worst = 0;
    double size = 0;
    for (Index link = 0; link < plan.last_face(); ++link) {
      for (int side = 0; side < 2; ++side) {
        const Index face = link + side;
        const bool is_closed = !plan.is_ring() && (face == 0 || face == plan.last_face());
        for (Index i = 0; i < plan.ports_on(face); ++i) {
          Scalar leaving = (side == 0 ? loads[0] : loads[1])(i, face);
          for (int from = 0; from < 2; ++from) {
            for (Index k = 0; k < plan.ports_on(link + from); ++k)
              leaving += links_[link][2 * side + from](i, k) * value(1 - from, k, link + from);
          }
          const double miss = std::abs(leaving - (is_closed ? 0 : value(side, i, face)));
          worst = std::isnan(miss) ? HUGE_VAL : std::max(worst, miss);
          size = std::max(size, std::abs(value(1 - side, i, face)));
        }
      }
    }
    return worst / size;
  }

 private:
  using Chain = mm::detail::Chain<Scalar>;
  using Matrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;
  using Link = mm::detail::FixedArray<Matrix, 4>;

  Matrix draw(Index rows, Index columns) {
    Matrix matrix(rows, columns);
    for (Index i = 0; i < matrix.size(); ++i) {
      matrix(i) = random_.uniform(-1, 1);
      if constexpr (!std::same_as<Scalar, double>) matrix(i).imag(random_.uniform(-1, 1));
    }
    return matrix;
  }
  /// Nearly transparent, so that the far end of a long run still matters.
  Link draw_link(Index ports) {
    Link link;
    for (int n = 0; n < 4; ++n) {
      link[n] = draw(ports, ports) * (0.03 / static_cast<double>(ports));
      if (n == 1 || n == 2) link[n].diagonal().array() += 0.94;
    }
    return link;
  }
  static void write(const typename Chain::View& view, const Matrix& matrix) {
    for (Index i = 0; i < matrix.size(); ++i)
      view.set(i % matrix.rows(), i / matrix.rows(), matrix(i));
  }
  /// The two ends of a ring are one face.
  Scalar value(int direction, Index port, Index face) {
    const bool wraps = chain_.plan().is_ring() && face == chain_.plan().last_face();
    return chain_.faces(direction)(port, wraps ? 0 : face);
  }

  Random& random_;
  int strips_;
  Chain chain_;
  mm::detail::Buffer<Link> links_;
};

}  // namespace

TEST_CASE("The chain meets each of its equations, with any runs, strips and ends", "[unit]") {
  Random random(20);
  for (int trial = 0; trial < trials(200, 2000); ++trial) {
    const Index cells = trial % 3 == 0 ? random.integer(1, 6) : random.integer(7, 150);
    const int strips = random.integer(1, 3);
    const bool is_ring = random.chance(0.3);
    const Index ports = random.integer(3, 18);
    CAPTURE(trial, cells, strips, is_ring, ports);
    CHECK(RandomChain<double>(random, cells, strips, is_ring, ports).residual() < 1e-12);
    CHECK(RandomChain<std::complex<double>>(random, cells, strips, is_ring, ports).residual() <
          1e-12);
  }
}

TEST_CASE("The matrices of equal cells grow as the logarithm of their number", "[unit]") {
  const auto size = [](Index cells, std::uint8_t repeat) {
    mm::detail::Buffer<std::uint8_t> repeats(cells);
    std::ranges::fill(repeats, repeat);
    const mm::detail::ChainPlan plan({cells, 1}, repeats, false, {9, 10, 3}, 4);
    return plan.sizes[0] + plan.sizes[1];
  };
  CHECK(size(100'000, 1) < 2 * size(1000, 1));
  CHECK(20 * size(1000, 1) < size(1000, 0));
}
