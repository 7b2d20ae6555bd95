#include "support/common.hpp"

namespace {

void check_table(const std::vector<support::PaperBlock>& blocks, double tolerance) {
  for (const support::PaperBlock& block : blocks) {
    const mm::ConvergenceTable table = block.compute();
    INFO(block.scheme.name() << ", epsilon " << block.printed.epsilon << '\n' << table);
    CHECK(block.mismatch(table) < tolerance);
  }
}

}  // namespace

TEST_CASE("The initialisation table: Approach 1", "[convergence]") {
  check_table(support::initialisation_table(1), 1e-3);
}

TEST_CASE("The initialisation table: Approach 2", "[convergence]") {
  check_table(support::initialisation_table(2), 1e-2);
}

TEST_CASE("The table of Example 2", "[convergence]") {
  check_table(support::varying_scattering_table(), 1e-3);
}

TEST_CASE("The order-reduction table", "[convergence]") {
  // The rows for 160 cells take most of a minute, and are left to the target `paper`.
  std::vector<support::PaperBlock> blocks = support::order_reduction_table();
  for (support::PaperBlock& block : blocks) block.printed.density.resize(3);
  check_table(blocks, 1e-3);
}

TEST_CASE("Example 5: the left panel", "[convergence]") {
  check_table(support::ill_prepared_table(true), 5e-3);
}

TEST_CASE("Example 5: the default options beat the right panel", "[convergence]") {
  for (const support::PaperBlock& block : support::ill_prepared_table(false)) {
    CHECK(std::ranges::max(block.ratios(block.compute())) < 1);
  }
}

TEST_CASE("Example 5: every strategy has its order with the default options", "[convergence]") {
  for (const mm::Scheme& scheme : schemes({1, 2, 3})) {
    CAPTURE(scheme.name());
    check_order(mm::convergence_study({40, 80},
                                      [&](Index cells) {
                                        return solve(scheme, support::ill_prepared(cells, 1e-6), 1);
                                      }),
                scheme.order);
  }
}

TEST_CASE("Example 5: Strategy 2 fails when it starts itself and not otherwise", "[ap]") {
  const mm::Problem problem = support::ill_prepared(20, 1e-6);
  const auto limit = [](double x) {
    return 19.0 / 12 * (1 + 0.05 * std::exp(-1.0 / 3) * std::cos(x));
  };
  for (mm::Scheme scheme : schemes({1, 2, 3}, {strategy2})) {
    for (const mm::TimeFamily family : {imex_bdf, imex_rk}) {
      scheme.time.family = family;
      CAPTURE(scheme.name());
      CHECK(mm::l1_error(solve(scheme, problem, 1).density(), limit) < 4e-3);
      CHECK(mm::l1_error(solve(scheme, problem, 1, {.start = mm::Start::runge_kutta}).density(),
                         limit) > 1);
    }
  }
}

TEST_CASE("Example 3 converges to one solution with both walls and every strategy",
          "[convergence]") {
  // Each ordinate carries a front through the absorber, so the rate is about 1 at any order.
  const mm::Field finest =
      solve({3, strategy3}, support::two_materials(16, mm::Wall::upwind), 1.5).density();
  for (const mm::Scheme& scheme : schemes({3})) {
    for (const mm::Wall wall : {mm::Wall::upwind, mm::Wall::close_loop}) {
      const auto error = [&](Index refinement) {
        return mm::l1_error(solve(scheme, support::two_materials(refinement, wall), 1.5).density(),
                            finest);
      };
      CAPTURE(scheme.name(), wall);
      const std::vector<double> errors{error(1), error(2), error(4), error(8)};
      CHECK(std::ranges::is_sorted(errors, std::greater()));
      CHECK(errors.back() < errors.front() / 5);
    }
  }
}
