#include "support/own_schemes.hpp"
#include "support/random_problem.hpp"

namespace {

/// The implicit half differentiates t^p exactly up to p = Order, and so does the explicit half.
template <int Order>
  requires mm::ValidOrder<Order>
void check_bdf(Random& random) {
  std::vector<double> steps(Order);
  for (double& step : steps) step = random.uniform(0.5, 1);
  const auto [a, b, c] = mm::ImexBdf<Order>::coefficients(steps);
  Eigen::ArrayXd times(Order);
  double now = 1;
  for (int k = 0; k < Order; now += steps.begin()[k++]) times[k] = now;
  for (int p = 0; p <= Order; ++p) {
    const double old = a.dot(times.pow(p).matrix());
    CAPTURE(Order, p);
    CHECK_THAT(old + steps.back() * c * p * std::pow(now, p - 1),
               WithinRel(std::pow(now, p), 1e-12));
    CHECK_THAT(old + steps.back() * p * b.dot(times.pow(p - 1).matrix()),
               WithinRel(std::pow(now, p), 1e-12));
  }
  const mm::BdfCoefficients equal = mm::ImexBdf<Order>::coefficients();
  const mm::ImexMultistep& table = mm::ImexBdf<Order>::multistep;
  CHECK(table.order() == Order);
  CHECK_THAT(table.c[Order], WithinRel(equal.c, 1e-14));
  for (int k = 0; k < Order; ++k) {
    CHECK_THAT(table.a[k], WithinRel(equal.a[k], 1e-13));
    CHECK_THAT(table.b[k], WithinRel(equal.b[k], 1e-13));
  }
}

/// The order conditions of an additive Runge-Kutta scheme whose halves share their nodes.
void check_tableau(const mm::ImexTableau& tableau, int order) {
  CHECK(tableau.order() == order);
  const int n = tableau.stages + 1;
  std::vector<Eigen::MatrixXd> halves(2, Eigen::MatrixXd::Zero(n, n));
  for (int i = 1; i < n; ++i) {
    for (int j = 0; j < n; ++j) {
      halves[0](i, j) = tableau.explicit_rows[i - 1][j];
      halves[1](i, j) = tableau.implicit_rows[i - 1][j];
    }
  }
  const Eigen::VectorXd nodes = halves[0].rowwise().sum();
  for (const Eigen::MatrixXd& half : halves) {
    CHECK(largest(half.rowwise().sum() - nodes) < 1e-15);
    const Eigen::VectorXd weights = half.row(n - 1);
    for (int p = 1; p <= order; ++p) {
      CHECK_THAT(weights.dot(nodes.array().pow(p - 1).matrix()), WithinRel(1.0 / p, 1e-14));
    }
    if (order < 3) continue;
    for (const Eigen::MatrixXd& other : halves)
      CHECK_THAT(weights.dot(other * nodes), WithinRel(1.0 / 6, 1e-14));
  }
}

}  // namespace

TEST_CASE("IMEX-BDF3 has the paper's coefficients", "[unit]") {
  const mm::BdfCoefficients table = mm::ImexBdf<3>::coefficients();
  CHECK(largest(11 * table.a - Eigen::VectorXd{{2, -9, 18}}) < 1e-12);
  CHECK(largest(11 * table.b - Eigen::VectorXd{{6, -18, 18}}) < 1e-14);
  CHECK_THAT(table.c, WithinRel(6.0 / 11, 1e-15));
}

TEST_CASE("IMEX-BDF has its order with unequal steps", "[unit]") {
  Random random(24);
  for (const auto check : {check_bdf<1>, check_bdf<2>, check_bdf<3>, check_bdf<4>, check_bdf<5>}) {
    check(random);
  }
  CHECK_THAT(refusal([] {
               return mm::ImexBdf<2>::coefficients(std::vector{1.0, 0.0});
             }),
             mentions("a step = 0"));
}

TEST_CASE("The IMEX-RK tableaux meet their order conditions", "[unit]") {
  check_tableau(mm::ImexRk<1>::tableau, 1);
  check_tableau(mm::ImexRk<2>::tableau, 2);
  check_tableau(mm::ImexRk<3>::tableau, 3);
  check_tableau(Bpr353::tableau, 3);
}

TEST_CASE("The order of a table is that of its weaker half, or of their coupling", "[unit]") {
  CHECK(Cnab2::multistep.order() == 2);
  // Crank-Nicolson with forward Euler, and backward Euler with Adams-Bashforth.
  CHECK(mm::ImexMultistep{1, {1}, {1}, {0.5, 0.5}}.order() == 1);
  CHECK(mm::ImexMultistep{2, {0, 1}, {-0.5, 1.5}, {0, 0, 1}}.order() == 1);
  // Adams-Bashforth and Adams-Moulton of three steps.
  CHECK(mm::ImexMultistep{3,
                          {0, 0, 1},
                          {5.0 / 12, -16.0 / 12, 23.0 / 12},
                          {1.0 / 24, -5.0 / 24, 19.0 / 24, 9.0 / 24}}
            .order() == 3);
  // Moving weight within an inner row changes only the conditions with a matrix in them.
  mm::ImexTableau changed = Bpr353::tableau;
  changed.explicit_rows[1] = {2.0 / 3, 0};
  CHECK(changed.order() == 2);
  changed.explicit_rows[1] = {0.6, 0};
  CHECK(changed.order() == 0);
}

TEST_CASE("The Radau poles give a Pade approximant of the exponential", "[unit]") {
  // Of degree (s - 1, s), and so L-stable and of order 2s - 1.
  const auto series = [](int degree, int total, double z) {
    double term = 1;
    double sum = 1;
    for (int k = 0; k < degree; ++k) sum += term *= z * (degree - k) / ((total - k) * (k + 1));
    return sum;
  };
  for (int s = 1; s <= 4; ++s) {
    const mm::detail::Collocation& rule = mm::detail::radau_rules[s - 1];
    for (const double z : {0.0, -0.5, -30.0}) {
      double growth = 0;
      for (int n = 0; n < rule.pole_count; ++n) {
        growth += (rule.poles[n].weight / (1.0 - z * rule.poles[n].shift)).real();
      }
      CHECK_THAT(growth, WithinAbs(series(s - 1, 2 * s - 1, z) / series(s, 2 * s - 1, -z), 1e-14));
    }
  }
}
