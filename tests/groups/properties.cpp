// On seeded random slabs.
#include "support/groups.hpp"
#include "support/random.hpp"

namespace {

/// It is a void at times. Fission gives back less than is absorbed.
groups::Material random_material(support::Random& random, std::size_t count) {
  if (random.chance(0.1))
    return {.total = std::vector<double>(count), .speeds = std::vector(count, 1.0)};
  groups::Material material;
  const double density = random.log_uniform(0.03, 30);
  const double upward = random.chance(0.6) ? 1 : 0;
  material.transfer.assign(std::size_t(random.integer(1, 4)),
                           std::vector(count, std::vector<double>(count)));
  for (std::size_t from = 0; from < count; ++from) {
    double& total = material.total.emplace_back(density * random.log_uniform(1e-3, 1));
    for (std::size_t to = 0; to < count; ++to) {
      const double scattering = density * random.uniform(0, 1) * (to < from ? upward : 1);
      const double turn = random.uniform(-0.3, 0.6);
      for (std::size_t l = 0; l < material.transfer.size(); ++l)
        material.transfer[l][from][to] = scattering * std::pow(turn, double(l));
      total += scattering;
    }
    material.speeds.push_back(random.log_uniform(1, 1e3));
  }
  for (const double decay : {HUGE_VAL, 0.3}) {
    if (random.chance(0.5)) continue;
    groups::Yield& yield = material.yields.emplace_back(groups::Yield{{}, {}, decay});
    for (std::size_t e = 0; e < count; ++e) {
      yield.nu_fission.push_back(random.uniform(0, 4e-4) * density);
      yield.spectrum.push_back(random.uniform(0.1, 1));
    }
  }
  return material;
}

groups::Problem random_groups(support::Random& random) {
  const auto count = std::size_t(random.integer(1, 4));
  const auto spectrum = [&] {
    groups::Spectrum shares(count);
    for (double& share : shares) share = random.uniform(0.01, 1);
    return shares;
  };
  groups::Stack stack{
      {}, mm::inflow([](double v) { return 1 + v; }), mm::reflective(), spectrum(), spectrum()};
  if (random.chance(0.5)) stack.right = mm::inflow(0.3).with(mm::Surface{0.2, 0.3});
  for (int n = random.integer(1, 3); n > 0; --n) {
    stack.layers.push_back({random.log_uniform(0.1, 10), random_material(random, count),
                            random.uniform(0, 1), random.uniform(0, 1), spectrum()});
  }
  stack.planes = {{stack.layers[0].thickness / 2, 0.7}};
  return {stack, mesh_for(stack, random.integer(1, 4), 3), mm::double_gauss(8)};
}

/// Cuts the last group in two that are alike.
groups::Problem with_split_group(groups::Problem problem) {
  const auto halve = [](std::vector<double>& shares) { shares.push_back(shares.back() /= 2); };
  const auto repeat = [](auto& values) {
    values.push_back(std::decay_t<decltype(values.back())>(values.back()));
  };
  halve(problem.stack.left_spectrum);
  halve(problem.stack.right_spectrum);
  for (groups::Layer& layer : problem.stack.layers) {
    halve(layer.spectrum);
    repeat(layer.material.total);
    repeat(layer.material.speeds);
    for (auto& rows : layer.material.transfer) {
      for (std::vector<double>& row : rows) halve(row);
      repeat(rows);
    }
    for (groups::Yield& yield : layer.material.yields) {
      repeat(yield.nu_fission);
      halve(yield.spectrum);
    }
  }
  return problem;
}

groups::Solution after_steps(int order, const groups::Problem& problem) {
  mm::Solver solver = groups::make_solver({order, fully_implicit}, problem, {.time_step = 0.3});
  solver.advance_to(0.6);
  CHECK(solver.balance().residual < 1e-9);
  return groups::Solution(solver.solution());
}

void check_accounts(const groups::Solution& now) {
  const mm::Tally tally = now.tally();
  const double supply =
      tally.incoming[0] + tally.incoming[1] + tally.emitted + tally.produced + tally.initial;
  double rest =
      supply - tally.outgoing[0] - tally.outgoing[1] - (now.is_steady() ? 0 : now.content());
  for (const groups::Reactions& layer : now.reactions()) rest -= layer.absorbed;
  CHECK_THAT(rest, WithinAbs(0, 1e-9 * supply));
  for (const mm::Side side : {mm::Side::left, mm::Side::right}) {
    const std::vector<double> outgoing = now.outgoing(side);
    const double whole = std::accumulate(outgoing.begin(), outgoing.end(), 0.0);
    if (whole != 0) CHECK_THAT(whole, WithinAbs(now.wall_currents(side).outgoing, 1e-9 * supply));
  }
}

}  // namespace

TEST_CASE("The balance of groups closes, and cutting one in two changes nothing", "[unit]") {
  for (int seed = 0; seed < trials(30, 1500); ++seed) {
    support::Random random(seed);
    const int order = 1 + seed % 5;
    const groups::Problem problem = random_groups(random);
    const groups::Problem split = with_split_group(problem);
    CAPTURE(seed);
    const auto compare = [](const groups::Solution& whole, const groups::Solution& cut) {
      check_accounts(whole);
      const Index last = whole.groups() - 1;
      const double scale = largest(whole.density().coefficients());
      CHECK(distance(whole, cut) < 1e-8 * scale);
      CHECK(largest(whole.current(last).coefficients() - 2 * cut.current(last).coefficients()) <
            1e-8 * scale);
    };
    compare(groups::solve(order, problem), groups::solve(order, split));
    compare(after_steps(order, problem), after_steps(order, split));
    if (seed % 4 == 0 &&
        problem.stack.layers[0].material.total[0] * problem.stack.layers[0].thickness > 3) {
      CHECK_THAT(*groups::solve(order, split, Find::alpha).alpha(),
                 WithinRel(*groups::solve(order, problem, Find::alpha).alpha(), 1e-7));
    }
    if (problem.stack.layers[0].material.yields.empty()) continue;
    const groups::Solution mode = groups::solve(order, problem, Find::k);
    check_accounts(mode);
    CHECK_THAT(*groups::solve(order, split, Find::k).k(), WithinRel(*mode.k(), 1e-8));
  }
}

TEST_CASE("One group gives what the plain solver gives", "[unit]") {
  // Thin cells beside an interface are all upwind in both.
  mm::Stack plain{{{1, 1.5, 0.3, 2, 0.5, {0.1, 0.4}}, {1, 0.5, 1}},
                  mm::inflow(1.0),
                  mm::surface({0.3, 0.2}),
                  3};
  plain.layers[0].phase = mm::legendre_moments({1, 0.4, 0.2});
  const groups::Material first{
      .total = {1.8}, .transfer = {{{1.5}}, {{0.6}}, {{0.3}}}, .speeds = {3}};
  // Fission stands in for most of the scattering, and a transport correction for more.
  const groups::Material second{.total = {1.5}, .transfer = {{{-0.2}}}, .yields = {{{0.7}}}};
  const groups::Stack stack{
      {{1, first, 2, 0.5, {}, {0.1, 0.4}}, {1, second}}, plain.left, plain.right};
  const mm::Mesh mesh = mm::Mesh::uniform(0, 2, 6);
  const mm::Options options{.time_step = 0.05};
  mm::Solver one =
      mm::make_solver({4, fully_implicit}, plain.problem(mesh, mm::double_gauss(6)), options);
  mm::Solver many = groups::make_solver<4>({stack, mesh, mm::double_gauss(6)}, options);
  one.advance_to(0.5);
  many.advance_to(0.5);
  CHECK(distance(one.solution(), many.solution()) < 1e-9);
  CHECK_THAT(many.solution().tally().content, WithinRel(one.solution().tally().content, 1e-9));
  const mm::Field f = groups::Solution(many.solution()).distribution(0, 1);
  CHECK_THAT(f(0.4), WithinRel(one.solution().distribution(1)(0.4), 1e-9));
}

TEST_CASE("An endless medium has the k and the alpha of its matrices, on any mesh", "[unit]") {
  for (const Index cells : {1, 2, 9}) {
    groups::Problem problem = endless(groups::one_group(0.3, 0.5, 0.6, 4));
    problem.mesh = mm::Mesh::uniform(0, 1, cells);
    CHECK_THAT(*groups::solve<1>(problem, Find::k).k(), WithinRel(1.2, 1e-9));
    CHECK_THAT(*groups::solve<1>(problem, Find::alpha).alpha(), WithinRel(0.4, 1e-8));
    problem.stack.left = problem.stack.right = mm::periodic();
    CHECK_THAT(*groups::solve<2>(problem, Find::k).k(), WithinRel(1.2, 1e-9));
  }
  // Scattering may multiply too, or keep all.
  CHECK_THAT(*groups::solve<2>(endless({{1}, {{{1.1}}}, {}, {2}}), Find::alpha).alpha(),
             WithinRel(0.2, 1e-8));
  CHECK_THAT(*groups::solve<2>(endless(groups::one_group(1, 0)), Find::alpha).alpha(),
             WithinAbs(0, 1e-9));
}

TEST_CASE("The mode of alpha does not depend on the unit of time", "[unit]") {
  // In a small unit, the precursors are far larger numbers than the flux.
  for (const double fission_scale : {0.05, 1.5}) {
    const auto mode_in = [&](double unit) {
      groups::Material fuel = delayed_fuel(1e3);
      for (double& speed : fuel.speeds) speed *= 100 * unit;
      for (groups::Yield& yield : fuel.yields) yield.decay *= unit;
      const groups::Stack stack{.layers = {{12, fuel}}, .fission_scale = fission_scale};
      return groups::solve<3>({stack, mesh_for(stack, 4), mm::double_gauss(4)}, Find::alpha);
    };
    const groups::Solution plain = mode_in(1);
    for (const double unit : {1e-14, 1e10}) {
      CAPTURE(fission_scale, unit);
      const groups::Solution other = mode_in(unit);
      CHECK_THAT(*other.alpha(), WithinRel(*plain.alpha() * unit, 1e-9));
      CHECK(gap_by_group(other, plain) < 1e-8);
    }
  }
}
