#include "support/own_schemes.hpp"
#include "support/random_problem.hpp"
#include "support/sparse_reference.hpp"

namespace {

constexpr int steps_compared = 6;

/// The largest difference in rho or epsilon g, relative to the largest value.
double disagreement(const mm::Solution& ours, const Eigen::VectorXd& coefficients) {
  const Index ordinates = ours.velocities().size();
  Eigen::MatrixXd theirs = coefficients.reshaped(Eigen::AutoSize, ordinates + 1);
  theirs.rightCols(ordinates) *= ours.epsilon();
  const double scale = largest(theirs);
  theirs.col(0) -= ours.density().coefficients().reshaped();
  for (Index q = 0; q < ordinates; ++q)
    theirs.col(q + 1) -= ours.epsilon() * ours.micro(q).coefficients().reshaped();
  return largest(theirs) / scale;
}

double disagreement(const mm::Scheme& scheme, const mm::Problem& problem, mm::Options options) {
  const double dt = mm::make_solver(scheme, problem).time_step();
  options.time_step = dt;
  options.start = mm::Start::runge_kutta;
  return disagreement(solve(scheme, problem, steps_compared * dt, options),
                      reference::solve(scheme, problem, options, dt, steps_compared));
}

double disagreement(const OwnScheme& own, const mm::Problem& problem, mm::Options options) {
  const double dt = mm::stable_time_step({own.parts.order, strategy1}, problem) / 2;
  options.time_step = dt;
  options.start = mm::Start::runge_kutta;
  mm::Solver ours = own.solver(problem, options);
  ours.advance_to(steps_compared * dt);
  CHECK(ours.balance().residual < 1e-12);
  return disagreement(ours.solution(),
                      reference::solve(own.parts, problem, options, dt, steps_compared));
}

}  // namespace

TEST_CASE("The kernels agree with the sparse matrix form on random problems", "[unit]") {
  std::vector<mm::Scheme> choices = schemes({1, 2, 3, 4});
  for (const mm::StrategyKind strategy : {strategy1, strategy2, strategy3}) {
    choices.push_back({2, strategy, {imex_rk, 2}});
    choices.push_back({5, strategy, {imex_rk, 3}});
  }
  for (int order = 1; order <= 5; ++order) {
    choices.push_back({order, fully_implicit, {order % 2 == 0 ? imex_bdf : radau, 2}});
  }
  Random random(1);
  double worst = 0;
  for (const mm::Scheme& scheme : choices) {
    for (const Index cells : {1, 2, 3, 7, trials(33, 33)}) {
      std::vector<mm::Wall> walls = walls_for(scheme);
      std::erase(walls, mm::Wall::half_space);  // it changes only the data
      const mm::Problem problem = random_problem(random, cells, 1e-3, walls);
      const mm::Options options{.nodal_cross_sections = random.chance(0.3),
                                .implicit_absorption = random.chance(0.3),
                                .mirrored_fluxes = random.chance(0.3)};
      CAPTURE(scheme.name(), cells, problem.epsilon, problem.velocities.size());
      const double difference = disagreement(scheme, problem, options);
      CHECK(difference < 1e-11);
      worst = std::max(worst, difference);
    }
  }
  SUCCEED("worst difference " << worst);
}

TEST_CASE("Runs of equal cells, which share their factors, agree with the sparse form", "[unit]") {
  Random random(3);
  for (int trial = 0; trial < trials(12, 60); ++trial) {
    const mm::Scheme scheme{trial % 3 + 1, fully_implicit, {trial % 2 == 0 ? imex_bdf : radau, 2}};
    mm::Problem problem = random_problem(random, 1, 1e-3, {mm::Wall::upwind, mm::Wall::close_loop});
    problem.mesh = mm::Mesh::regions(0, {{0.3, random.integer(1, 25)}, {1, random.integer(5, 25)}});
    problem.scattering = mm::Piecewise({0.3}, {pick<double>(random, {0, 2}), 2});
    problem.absorption = pick<double>(random, {0, 0.7});
    CAPTURE(trial, problem.mesh.cells(), problem.epsilon);
    CHECK(disagreement(scheme, problem, {.mirrored_fluxes = random.chance(0.3)}) < 1e-11);
  }
}

TEST_CASE("An odd number of ordinates agrees with the sparse form at every wall", "[unit]") {
  Random random(2);
  for (const mm::Scheme& scheme : schemes({3}, {strategy1, strategy2, strategy3, fully_implicit})) {
    for (const mm::Boundary& wall : {mm::periodic(), mm::reflective(), mm::inflow(2.0),
                                     mm::inflow(2.0, mm::Wall::close_loop)}) {
      mm::Problem problem = random_problem(random, 7, 1e-2);
      problem.velocities = mm::gauss_legendre(5);
      problem.left = problem.right = wall;
      CAPTURE(scheme.name(), wall.kind, wall.wall);
      CHECK(disagreement(scheme, problem, {}) < 1e-11);
    }
  }
}

TEST_CASE("A user's partitions and tables agree with the sparse form", "[unit]") {
  Random random(4);
  double worst = 0;
  for (const OwnScheme& own : own_schemes()) {
    for (int trial = 0; trial < trials(4, 40); ++trial) {
      mm::Problem problem = random_problem(random, pick<Index>(random, {1, 2, 5, 11}), 1e-2);
      const auto data = [ripple = Ripple(random)](double v, double t) { return ripple(0, v, t); };
      const std::vector<mm::Boundary> walls{mm::periodic(), mm::inflow(data), mm::reflective(),
                                            mm::inflow(data, mm::Wall::close_loop)};
      const auto kind = static_cast<std::size_t>(is_brief() ? random.integer(0, 3) : trial % 4);
      problem.left = walls[kind];
      problem.right =
          kind == 0 ? walls[0] : pick<mm::Boundary>(random, {walls.begin() + 1, walls.end()});
      CAPTURE(own.name(), trial, problem.mesh.cells(), problem.epsilon, problem.right.wall);
      const double difference = disagreement(own, problem, {.mirrored_fluxes = random.chance(0.3)});
      CHECK(difference < 1e-12);
      worst = std::max(worst, difference);
    }
  }
  SUCCEED("worst difference " << worst);
}

TEST_CASE("With implicit streaming, the implicit half of a user's table is run", "[unit]") {
  Random random(5);
  for (const OwnScheme& own :
       {own_scheme<mm::FullyImplicit, Cnab2>(), own_scheme<mm::FullyImplicit, Bpr353>()}) {
    for (int trial = 0; trial < trials(8, 40); ++trial) {
      const mm::Problem problem =
          random_problem(random, 5, 1e-2, {mm::Wall::upwind, mm::Wall::close_loop});
      CAPTURE(own.name(), trial);
      CHECK(disagreement(own, problem, {}) < 1e-12);
    }
  }
}
