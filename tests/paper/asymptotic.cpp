#include <Eigen/LU>

#include "support/common.hpp"

namespace {

/// The limit schemes of the paper's AP theorem: BDF for rho' = (<v^2> / sigma_s) D+ D- rho -
/// sigma_a rho + G, explicit for Strategies 1 and 2 and implicit for Strategy 3.
template <int Order>
class LimitScheme {
 public:
  static constexpr double scattering = 2;
  static constexpr double absorption = 0.5;

  explicit LimitScheme(const mm::Mesh& mesh) {
    const Eigen::MatrixXd inverse_mass = Eigen::MatrixXd(mm::mass_matrix<Order>(mesh)).inverse();
    gradient = inverse_mass * Eigen::MatrixXd(mm::Derivative<Order>::minus(mesh).matrix());
    const Eigen::MatrixXd divergence =
        inverse_mass * Eigen::MatrixXd(mm::Derivative<Order>::plus(mesh).matrix());
    rate_ = divergence * gradient / (3 * scattering);
    rate_.diagonal().array() -= absorption;
    source_ = mm::Field::project(mesh, Order, source).coefficients().reshaped();
  }

  static double source(double x) { return 1 + std::cos(2 * x); }

  /// sum b_k rho_k / c: the extrapolation to the next level.
  static Eigen::VectorXd extrapolated(const std::vector<Eigen::VectorXd>& levels) {
    return combination({{1}, {-1, 2}, {1, -3, 3}}, levels);
  }

  [[nodiscard]] Eigen::VectorXd step(const std::vector<Eigen::VectorXd>& levels, double dt,
                                     bool implicit) const {
    const double c = dt * std::vector{1.0, 2.0 / 3, 6.0 / 11}[Order - 1];
    const Eigen::VectorXd known =
        combination({{1}, {-1.0 / 3, 4.0 / 3}, {2.0 / 11, -9.0 / 11, 18.0 / 11}}, levels) +
        c * source_;
    if (!implicit) return known + c * rate_ * extrapolated(levels);
    return Eigen::MatrixXd(Eigen::MatrixXd::Identity(rate_.rows(), rate_.cols()) - c * rate_)
               .inverse() *
           known;
  }

  Eigen::MatrixXd gradient;

 private:
  static Eigen::VectorXd combination(const std::vector<std::vector<double>>& table,
                                     const std::vector<Eigen::VectorXd>& levels) {
    Eigen::VectorXd total = 0 * levels.back();
    auto level = levels.end() - Order;
    for (const double weight : table[Order - 1]) total += weight * *level++;
    return total;
  }

  Eigen::MatrixXd rate_;
  Eigen::VectorXd source_;
};

template <int Order>
void check_limit(mm::StrategyKind strategy, double epsilon) {
  using Limit = LimitScheme<Order>;
  mm::Problem problem = support::ill_prepared(12, epsilon);
  problem.scattering = Limit::scattering;
  problem.absorption = Limit::absorption;
  problem.source = Limit::source;
  const double dt = strategy == strategy3 ? 0.2 : 0.005;
  mm::Solver solver = mm::make_solver({Order, strategy}, problem, {.time_step = dt});

  // The theorem speaks of the steps after the start, so the limit scheme takes over from there.
  std::vector<Eigen::VectorXd> levels;
  for (int n = 1; n <= 2 * Order; ++n) {
    solver.advance_to(n * dt);
    levels.emplace_back(solver.density().coefficients().reshaped());
  }
  const Limit limit(problem.mesh);
  Eigen::VectorXd driving;
  for (int n = 0; n < 20; ++n) {
    driving = Limit::extrapolated(levels);
    levels.push_back(limit.step(levels, dt, strategy == strategy3));
    solver.step();
  }
  if (strategy != strategy1) driving = levels.back();

  CAPTURE(Order, strategy, epsilon);
  CHECK(largest(solver.density().coefficients().reshaped() - levels.back()) < epsilon + 1e-13);
  for (const Index q : {0, 5, 15}) {
    const Eigen::VectorXd equilibrium =
        -problem.velocities.nodes()[q] / Limit::scattering * limit.gradient * driving;
    CHECK(largest(solver.solution().micro(q).coefficients().reshaped() - equilibrium) <
          2 * epsilon + 1e-12);
  }
}

}  // namespace

TEST_CASE("Each scheme tends to its limit scheme and g to its equilibrium", "[ap]") {
  for (const mm::StrategyKind strategy : {strategy1, strategy2, strategy3}) {
    for (const double epsilon : {1e-4, 1e-6, 1e-8, 1e-10, 1e-12}) {
      check_limit<1>(strategy, epsilon);
      check_limit<2>(strategy, epsilon);
      check_limit<3>(strategy, epsilon);
    }
  }
}

TEST_CASE("The net wall current keeps its digits in the thick limit", "[ap]") {
  for (const mm::Scheme& scheme : schemes({3}, {strategy1, strategy2, strategy3, fully_implicit})) {
    mm::Problem problem = support::cold_slab(8, 1e-14);
    problem.initial =
        mm::micro_macro([](double x) { return 1 - x; }, [](double, double v) { return v; });
    const mm::Solution solution = solve(scheme, problem, 0.1);
    CHECK_THAT(solution.wall_currents(mm::Side::left).net, WithinRel(1.0 / 3, 1e-9));
    CHECK_THAT(solution.wall_currents(mm::Side::right).net, WithinRel(-1.0 / 3, 1e-9));
  }
}
