// The same two questions, order and AP, asked of partitions and tables that are not built in.
#include "support/own_schemes.hpp"

#include <micromacro/analysis/fourier.hpp>

namespace {

/// f = (1 + v) sin(x - t), with epsilon = 1, sigma_s = 2 + sin x and sigma_a = 1.
mm::Problem travelling_wave(Index cells, bool has_walls) {
  const auto exact = [](double x, double v, double t) { return (1 + v) * std::sin(x - t); };
  mm::Problem problem{.mesh = support::circle(cells),
                      .velocities = mm::gauss_legendre(4),
                      .scattering = [](double x) { return 2 + std::sin(x); },
                      .absorption = 1,
                      .source =
                          [=](double x, double v, double t) {
                            return (v * v - 1) * std::cos(x - t) + exact(x, v, t) +
                                   (2 + std::sin(x)) * v * std::sin(x - t);
                          },
                      .initial = [=](double x, double v) { return exact(x, v, 0); }};
  // Both walls are at a multiple of 2 pi.
  if (has_walls)
    problem.left = problem.right = mm::inflow([=](double v, double t) { return exact(0, v, t); });
  return problem;
}

/// The error in rho and <v g> against the diffusion limit, with a step far above epsilon. Data that
/// are not prepared have an anisotropy of order 1, and so g of order 1 / epsilon.
double limit_error(const OwnScheme& own, bool is_prepared, mm::Start start) {
  mm::Problem problem = support::smooth(10, 1e-8);
  problem.velocities = mm::gauss_legendre(4);
  problem.absorption = 0.5;
  if (!is_prepared) problem.initial = [](double x, double v) { return (1 + v) * std::sin(x); };
  const double amplitude = std::exp(-1.0 / 3 - 0.5);
  const mm::Solution end = own.solve(problem, 1, {.time_step = 5e-4, .start = start});
  return mm::l1_error(end.density(), [=](double x) { return amplitude * std::sin(x); }) +
         mm::l1_error(end.current(), [=](double x) { return -amplitude / 3 * std::cos(x); });
}

/// Whether a table leaves a stiff mode as it is, which is so of CNAB2 alone.
bool is_undamped(const OwnScheme& own) { return own.parts.multistep.c[1] != 0; }

}  // namespace

TEST_CASE("A user's partitions and tables have their orders with a source that depends on time",
          "[convergence]") {
  for (const OwnScheme& own : own_schemes()) {
    for (const bool has_walls : {false, true}) {
      CAPTURE(own.name(), has_walls);
      CHECK(own.scheme.time.order() == own.parts.time_order);
      const auto run = [&](Index cells, double dt) {
        return own.solve(travelling_wave(cells, has_walls), 0.5, mm::paper_options(dt));
      };
      check_order(
          mm::convergence_study(
              {16, 32}, [&](Index cells) { return run(cells, 0.2 / static_cast<double>(cells)); },
              [](double x) { return std::sin(x - 0.5); },
              [](double x) { return std::sin(x - 0.5) / 3; }),
          own.parts.time_order);

      // On one mesh, so that the error in space cannot hide that in time.
      const std::vector<mm::Solution> runs{run(4, 0.01), run(4, 0.005), run(4, 0.0025)};
      CHECK_THAT(std::log2(distance(runs[0], runs[1]) / distance(runs[1], runs[2])),
                 WithinAbs(own.parts.time_order, 0.2));
    }
  }
}

TEST_CASE("The net wall current keeps the order in time with every partition", "[convergence]") {
  std::vector<OwnScheme> all = own_schemes();
  all.push_back(
      {{3, {}, 2}, {3, strategy2, {imex_rk, 2}}, [](const auto& problem, const auto& options) {
         return mm::make_solver({3, strategy2, {imex_rk, 2}}, problem, options);
       }});
  for (const OwnScheme& own : all) {
    const auto net = [&](double dt) {
      const mm::Solution end = own.solve(travelling_wave(4, true), 0.5, mm::paper_options(dt));
      return Eigen::Vector2d(end.wall_currents(mm::Side::left).net,
                             end.wall_currents(mm::Side::right).net);
    };
    const Eigen::Vector2d middle = net(0.005);
    CAPTURE(own.name());
    CHECK(std::log2((net(0.01) - middle).norm() / (middle - net(0.0025)).norm()) >
          own.parts.time_order - 0.25);
  }
}

TEST_CASE("Every partition keeps its step as epsilon vanishes, unless the table is CNAB2", "[ap]") {
  for (const OwnScheme& own : own_schemes()) {
    const auto limit = [&](double epsilon) {
      const mm::UniformMedium medium{mm::gauss_legendre(4), epsilon, 1, 0.5, 0.5};
      return std::min(10.0, mm::FourierAnalysis(own.scheme, medium).largest_stable_step(4));
    };
    CAPTURE(own.name());
    CHECK_THAT(limit(1e-6) / limit(1e-4), WithinRel(is_undamped(own) ? 0.01 : 1, 0.02));
  }
}

TEST_CASE("Only an implicit current and a table that damps can leave an initial layer", "[ap]") {
  for (const OwnScheme& own : own_schemes()) {
    // The error of 10 cells in space is 4e-4.
    const auto finds_limit = [&](bool is_prepared, mm::Start start) {
      try {
        return limit_error(own, is_prepared, start) < 5e-4;
      } catch (const mm::SolveFailure&) {
        return false;  // the first step may go so far wrong that the solver stops
      }
    };
    CAPTURE(own.name());
    CHECK(finds_limit(true, mm::Start::runge_kutta));
    CHECK(finds_limit(false, mm::Start::automatic));
    CHECK(finds_limit(false, mm::Start::runge_kutta) ==
          (own.parts.partition.current && !is_undamped(own)));
  }
}

TEST_CASE("The paper's settings give a first study orders that rise to 3", "[convergence]") {
  // rho = 2 + cos 2t sin x solves the limit rho_t = (rho_x / (3 sigma_s))_x + G.
  const auto pose = [](Index cells) -> mm::Problem {
    const auto sigma = [](double x) { return 2 + std::sin(x); };
    return {.mesh = support::circle(cells),
            .epsilon = 1e-8,
            .scattering = sigma,
            .source =
                [=](double x, double t) {
                  return std::cos(2 * t) * (1 + 2 * std::sin(x)) / (3 * sigma(x) * sigma(x)) -
                         2 * std::sin(2 * t) * std::sin(x);
                },
            .initial =
                mm::micro_macro([](double x) { return 2 + std::sin(x); },
                                [=](double x, double v) { return -v * std::cos(x) / sigma(x); })};
  };
  constexpr double end = 0.4 * std::numbers::pi;  // a whole number of steps of h / 2
  const mm::ConvergenceTable table = mm::convergence_study(
      {10, 20, 40, 80, 160},
      [&](Index cells) { return solve({}, pose(cells), end, mm::paper_options({}, pose(cells))); },
      [](double x) { return 2 + std::cos(2 * end) * std::sin(x); },
      [](double x) { return -std::cos(2 * end) * std::cos(x) / (6 + 3 * std::sin(x)); });
  INFO(table);
  // Ten cells take only four steps, of which two are the start.
  CHECK(table.rows[1].density_order > 1.5);
  CHECK(table.rows[2].density_order > table.rows[1].density_order);
  CHECK_THAT(table.rows[3].density_order, WithinAbs(3, 0.1));
  CHECK_THAT(table.rows[4].density_order, WithinAbs(3, 0.1));
}
