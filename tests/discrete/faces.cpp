#include "support/layers.hpp"

namespace {

/// A scatterer of one mean free path before an absorber, lit on the scatterer's side.
mm::Problem before_absorber(bool turned, const std::function<double(double)>& share_of_black) {
  const auto black = [=](double x) { return share_of_black(turned ? 2 - x : x); };
  mm::Problem problem{.mesh = mm::Mesh::uniform(0, 2, 40),
                      .velocities = mm::double_gauss(16),
                      .scattering = [=](double x) { return 1 - black(x); },
                      .absorption = [=](double x) { return 1e4 * black(x); },
                      .left = mm::inflow(1.0),
                      .right = mm::vacuum()};
  if (turned) std::swap(problem.left, problem.right);
  return problem;
}

double albedo(const mm::Solution& solution, bool turned) {
  return leakages(solution, turned ? mm::Side::right : mm::Side::left)[0];
}

constexpr double exact_albedo = 0.446594;  // of that scatterer with nothing behind it

}  // namespace

TEST_CASE("A black absorber does not reflect, whichever way the slab faces", "[accuracy]") {
  for (const bool turned : {false, true}) {
    const mm::Problem problem = before_absorber(turned, mm::Piecewise({1}, {0, 1}));
    CAPTURE(turned);
    for (const bool mirrored : {false, true}) {
      CHECK_THAT(albedo(mm::steady_state<3>(problem, {.mirrored_fluxes = mirrored}), turned),
                 WithinAbs(exact_albedo, 5e-6));
    }
    for (const mm::Scheme& scheme :
         schemes({3}, {strategy1, strategy2, strategy3, fully_implicit})) {
      CHECK_THAT(albedo(solve(scheme, problem, 40, {.implicit_absorption = true}), turned),
                 WithinAbs(exact_albedo, 5e-6));
    }
    // The figures of docs/paper.md, which an independent implementation also gave.
    CHECK_THAT(albedo(mm::steady_state<3>(problem, {.flux = mm::Flux::alternating}), turned),
               WithinAbs(turned ? 0.412320 : 0.976735, 1e-6));
  }
}

TEST_CASE("An absorber that begins steeply or inside a cell does not reflect", "[accuracy]") {
  const std::vector<std::function<double(double)>> shapes{
      mm::Piecewise({1.02}, {0, 1}),
      [](double x) { return 1 / (1 + std::exp((1.03 - x) / 0.003)); },
      [](double x) { return 1 / (1 + std::exp((1.2 - x) / 0.02)); }};
  for (const auto& shape : shapes) {
    mm::Problem fine = before_absorber(false, shape);
    fine.mesh = mm::Mesh::regions(0, {{0.8, 40}, {1.3, 1000}, {2, 2}});
    const double resolved = albedo(mm::steady_state<3>(fine), false);
    for (const bool turned : {false, true}) {
      // Half a cell more or less of the scatterer changes the albedo by 0.007.
      CHECK_THAT(albedo(mm::steady_state<3>(before_absorber(turned, shape)), turned),
                 WithinAbs(resolved, 0.007));
    }
  }
}

TEST_CASE("A coarse cell of a uniform absorber does not reflect", "[unit]") {
  const mm::Problem problem{.mesh = mm::Mesh::regions(0, {{1, 20}, {1000, 1}}),
                            .scattering = 0,
                            .absorption = 1,
                            .left = mm::inflow(1.0),
                            .right = mm::vacuum()};
  CHECK(std::abs(albedo(mm::steady_state<3>(problem), false)) < 1e-6);
}

TEST_CASE("Smooth problems keep the paper's flux", "[unit]") {
  for (const double epsilon : {1.0, 1e-2, 1e-6}) {
    for (const Index cells : {10, 40}) {
      mm::Problem problem = support::varying_scattering(cells, epsilon);
      problem.absorption = [](double x) { return (1 + std::cos(x)) / 2; };
      CHECK(distance(mm::steady_state<3>(problem),
                     mm::steady_state<3>(problem, {.flux = mm::Flux::alternating})) == 0);
    }
  }
}

TEST_CASE("Random stacks give the same leakages when turned round", "[accuracy]") {
  Random random(40);
  double worst_turn = 0;
  double worst_error = 0;
  int wrong_without = 0;
  for (int trial = 0; trial < 500; ++trial) {
    const std::vector<Layer> layers = random_stack(random);
    const int order = random.integer(2, 5);
    const Index cells = random.integer(4, 12);
    const double epsilon = random.log_uniform(1e-6, 1);
    const auto leak = [&](bool turned, mm::Flux flux = mm::Flux::automatic) {
      mm::Problem problem =
          stacked(turned ? std::vector(layers.rbegin(), layers.rend()) : layers, cells, epsilon);
      (turned ? problem.right : problem.left) = mm::inflow(1.0);
      return leakages(mm::steady_state(order, problem, {.flux = flux}),
                      turned ? mm::Side::right : mm::Side::left);
    };
    const Eigen::Vector2d exact = exact_leakages(layers);
    const Eigen::Vector2d forward = leak(false);
    const Eigen::Vector2d backward = leak(true);
    const double turn = largest(forward - backward);
    const double error = std::max(largest(forward - exact), largest(backward - exact));
    CAPTURE(trial, order, cells, epsilon);
    CHECK(turn <= error + 1e-10);
    CHECK(error < 0.02);
    worst_turn = std::max(worst_turn, turn);
    worst_error = std::max(worst_error, error);
    wrong_without += largest(leak(false, mm::Flux::alternating) - exact) > 0.02 ? 1 : 0;
  }
  CHECK(wrong_without > 50);  // so these stacks do try the faces
  SUCCEED("worst change " << worst_turn << ", worst error " << worst_error);
}

TEST_CASE("A black neighbour equals a vacuum wall on random stacks", "[accuracy]") {
  Random random(41);
  double worst = 0;
  for (int trial = 0; trial < trials(200, 500); ++trial) {
    const mm::Scheme scheme =
        pick(random, schemes({1, 2, 3, 4, 5}, {strategy1, strategy2, strategy3, fully_implicit}));
    const bool on_left = random.chance(0.5);
    const double epsilon = random.log_uniform(1e-6, 1);
    std::vector<Layer> layers = random_stack(random);
    mm::Problem bare = stacked(layers, 3, epsilon);
    layers.insert(on_left ? layers.begin() : layers.end(), {1, 0, 1e12});
    mm::Problem backed = stacked(layers, 3, epsilon);
    // Both start full, and drain.
    bare.initial = 1.0;
    backed.initial =
        on_left ? mm::Piecewise({1}, {0, 1}) : mm::Piecewise({bare.mesh.right()}, {1, 0});
    mm::Options options{.start = mm::Start::runge_kutta_same_order,
                        .implicit_absorption = true,
                        .mirrored_fluxes = random.chance(0.5)};
    options.time_step = std::min(epsilon, mm::stable_time_step(scheme, backed, options));
    const auto modes = [&](const mm::Problem& problem) {
      return solve(scheme, problem, 30 * *options.time_step, options).density().coefficients();
    };
    const double difference =
        largest(modes(backed).middleCols(on_left ? 3 : 0, bare.mesh.cells()) - modes(bare));
    CAPTURE(trial, scheme.name(), epsilon);
    CHECK(difference < 1e-6);
    worst = std::max(worst, difference);
  }
  SUCCEED("worst difference " << worst);
}

TEST_CASE("On random stacks the automatic step is stable and the balance closes", "[stability]") {
  Random random(42);
  double worst = 0;
  for (int trial = 0; trial < trials(200, 500); ++trial) {
    const mm::Scheme scheme = pick(random, schemes({1, 2, 3, 4, 5}));
    mm::Problem problem =
        stacked(random_stack(random), random.integer(1, 8), random.log_uniform(1e-6, 1));
    problem.velocities = random_velocities(random);
    problem.left = problem.right = mm::periodic();
    set_random_walls(random, problem, {mm::Wall::upwind}, 0);
    problem.initial = noise(random, problem);
    mm::Options options{.implicit_absorption = random.chance(0.7),
                        .mirrored_fluxes = random.chance(0.3)};
    // The ceiling itself, since error control would hide an instability by shortening it.
    options.time_step = mm::make_solver(scheme, problem, options).step_limit().step;
    mm::Solver solver = mm::make_solver(scheme, problem, options);
    const double initial = solver.solution().energy();
    CAPTURE(trial, scheme.name(), problem.epsilon);
    CHECK_NOTHROW(solver.advance_to(2000 * *options.time_step));
    CHECK(solver.solution().energy() <= initial);
    CHECK(solver.balance().residual < 1e-11);
    worst = std::max(worst, solver.balance().residual);
  }
  SUCCEED("worst residual " << worst);
}

TEST_CASE("Strategy 2 with many levels is stable at upwind faces in thick cells", "[stability]") {
  Random random(43);
  for (int trial = 0; trial < 100; ++trial) {
    const mm::Scheme scheme{
        pick<int>(random, {1, 4, 5}), strategy2, {imex_bdf, random.integer(4, 5)}};
    const double depth = random.log_uniform(300, 1e5);
    mm::Problem problem = stacked({{1, depth, 0}, {1, 1.05 * depth, 0}, {1, depth, 0}}, 2, 1e-4);
    problem.velocities = mm::telegraph();
    problem.initial = noise(random, problem);
    const double dt = mm::stable_time_step(scheme, problem);
    CAPTURE(scheme.name(), depth);
    CHECK(solve(scheme, problem, 2000 * dt, {.time_step = dt}).energy() <
          solve(scheme, problem, 0).energy());
  }
}

TEST_CASE("Reed's problem on 128 cells has converged means", "[accuracy]") {
  const auto means = [](int order, Index cells_per_unit) {
    return mm::steady_state(order, support::reed(cells_per_unit))
        .density()
        .projected(mm::Mesh::uniform(0, 8, 16), 1)
        .cell_averages();
  };
  const Eigen::VectorXd converged = means(5, 256);
  CHECK(largest(means(5, 128) - converged) < 1e-11);
  CHECK(largest(means(3, 16) - converged) < 1e-6);
}

TEST_CASE("The orders hold across a jump in scattering", "[accuracy]") {
  // In the optical depth z the medium is uniform. This source keeps f = (cos z + eps v sin z) e^-t,
  // whose slope in x jumps where sigma_s does.
  const mm::Piecewise sigma({1}, {1, 3});
  const auto depth = [](double x) { return x < 1 ? x : 3 * x - 2; };
  for (const double epsilon : {1.0, 1e-6}) {
    const auto rho = [&](double x, double t) { return std::exp(-t) * std::cos(depth(x)); };
    const auto pull = [&](double x, double t) { return std::exp(-t) * std::sin(depth(x)); };
    const auto wall = [&](double x) {
      return mm::inflow(
          [&, x](double v, double t) { return rho(x, t) + epsilon * v * pull(x, t); });
    };
    const auto pose = [&](Index cells) -> mm::Problem {
      return {.mesh = mm::Mesh::uniform(0, 2, cells),
              .velocities = mm::gauss_legendre(2),
              .epsilon = epsilon,
              .scattering = sigma,
              .source =
                  [&](double x, double v, double t) {
                    return (sigma(x) / 3 - 1) * rho(x, t) - epsilon * v * pull(x, t);
                  },
              .left = wall(0),
              .right = wall(2),
              .initial = mm::micro_macro([&](double x) { return rho(x, 0); },
                                         [&](double x, double v) { return v * pull(x, 0); })};
    };
    for (const mm::Scheme& scheme :
         schemes({1, 2, 3, 4}, {strategy1, strategy2, strategy3, fully_implicit})) {
      CAPTURE(scheme.name(), epsilon);
      const Index cells = scheme.order < 3 ? 40 : 20;
      if (scheme.order == 4 && scheme.strategy < strategy3) continue;  // their steps are many
      check_order(
          mm::convergence_study(
              {cells, 2 * cells}, [&](Index n) { return solve(scheme, pose(n), 0.25); },
              [&](double x) { return rho(x, 0.25); }, [&](double x) { return pull(x, 0.25) / 3; }),
          scheme.order);
    }
  }
}
