#include "support/random.hpp"
#include "support/thermal.hpp"

namespace {

struct RandomHeat {
  thermal::Problem problem;
  double duration, hottest;
};

/// In its own units: up to four unlike layers, with voids, cold starts, sources and grey walls.
RandomHeat random_heat(support::Random& random) {
  const double length = random.log_uniform(1e-3, 1e3);
  const double heat = random.log_uniform(1e-3, 1e6);
  thermal::Stack stack{.layers = {},
                       .speed = random.log_uniform(1e-2, 3e10),
                       .radiation_constant = random.log_uniform(1e-16, 1)};
  const double glow = stack.radiation_constant * std::pow(heat, 4);
  const double duration = length / stack.speed * random.log_uniform(0.1, 1e5);
  double hottest = heat;
  std::vector<mm::Region> regions;
  for (int n = random.integer(1, 4); n > 0; --n) {
    thermal::Layer& layer =
        stack.layers.emplace_back(thermal::Layer{length * random.log_uniform(0.1, 1)});
    regions.push_back({(regions.empty() ? 0 : regions.back().end) + layer.thickness,
                       random.integer(2, 6), random.log_uniform(0.2, 5)});
    if (random.chance(0.3)) layer.scattering = random.log_uniform(1e-2, 1e3) / length;
    if (random.chance(0.15)) {
      layer.source = glow / (stack.speed * duration);
      layer.source_on.until = duration * random.uniform(0.1, 2);
      hottest = HUGE_VAL;
    }
    if (random.chance(0.15)) continue;
    const double p = random.chance(0.3) ? 0 : random.uniform(-3.5, 1);
    const double q = random.chance(0.5) ? 0 : random.uniform(0, 3);
    layer.opacity =
        thermal::power_law(random.log_uniform(1e-2, 1e4) / length / std::pow(heat, p), p);
    layer.energy =
        thermal::heat_capacity(random.log_uniform(1e-3, 1e3) * glow / std::pow(heat, q + 1), q);
    layer.temperature = p >= 0 && random.chance(0.4) ? 0 : heat * random.log_uniform(1e-4, 1);
    if (random.chance(0.3)) layer.radiation_temperature = heat * random.uniform(0, 1);
  }
  for (thermal::Boundary* wall : {&stack.left, &stack.right}) {
    const int kind = random.integer(0, 3);
    if (kind == 1) *wall = mm::reflective();
    if (kind == 2) *wall = thermal::black_body(heat * random.uniform(0, 1));
    if (kind == 3) {
      *wall = thermal::black_body(mm::Signal(heat).during({0, duration * random.uniform(0.1, 1)}),
                                  {random.uniform(0, 0.5), random.uniform(0, 0.5)});
    }
  }
  return {{stack, mm::Mesh::regions(0, regions), mm::double_gauss(4)}, duration, hottest};
}

}  // namespace

TEST_CASE("Random thermal slabs keep their energy, however loose the iteration", "[unit]") {
  for (int seed = 0; seed < trials(40, 3000); ++seed) {
    CAPTURE(seed);
    support::Random random(static_cast<std::uint64_t>(seed));
    const auto [problem, duration, hottest] = random_heat(random);
    mm::Solver solver =
        thermal::make_solver(thermal::scheme(random.integer(2, 5)), problem, {.tolerance = 0.05});
    double most = 0;  // a pulse may have left nothing behind
    solver.advance_to(duration,
                      [&](const mm::Solver& now) { most = std::max(most, now.balance().content); });
    const mm::Balance books = solver.balance();
    const thermal::Solution now = heat_of(solver);
    CHECK(std::abs(now.material_energy().integral() + now.density().integral() - books.initial -
                   books.entered + books.left - books.emitted) <=
          1e-10 * std::max({most, books.initial, books.entered, books.emitted}));
    const auto [least, largest] = extremes(now.temperature());
    CHECK(least >= 0);
    CHECK(largest <= hottest * (1 + 1e-8));
  }
}

TEST_CASE("Equilibrium holds with steps of 1e16 collision times", "[unit]") {
  for (const double opacity : {1.0, 1e8}) {
    thermal::Stack stack = between_mirrors({{1, opacity, thermal::heat_capacity(1), 0.7}});
    for (const bool is_open : {false, true}) {
      if (is_open) stack.left = stack.right = thermal::black_body(0.7);
      const double step = 1e16 / opacity;
      const mm::Solver solver =
          run_to(20 * step, thermal::scheme(3), on_cells(stack, 5), {.time_step = step});
      CAPTURE(opacity, is_open);
      CHECK(thermal::work(solver).retried == 0);
      // These two are not held to the data, as T is.
      CHECK_THAT(solver.density()(0.3), WithinRel(std::pow(0.7, 4), 1e-12));
      CHECK_THAT(heat_of(solver).material_energy().integral(), WithinRel(0.7, 1e-12));
    }
  }
}

TEST_CASE("Matter and radiation relax as their own equation says", "[unit]") {
  // With e = C T^4 and a constant opacity, rho - T^4 decays at the rate 1 + 1 / C.
  for (const double capacity : {1e-8, 1.0, 1e8}) {
    for (const double matter : {0.0, 1.0}) {
      const thermal::Layer layer{1, 1.0, thermal::power_law(capacity, 4), matter, 1 - matter};
      const double t = 0.7 / (1 + 1 / capacity);
      const thermal::Solution now =
          heat_of(run_to(t, thermal::scheme(3), on_cells(between_mirrors({layer}), 1, 2)));
      const double moved = (2 * matter - 1) * (1 - std::exp(-0.7)) / (1 + capacity);
      CAPTURE(capacity, matter);
      CHECK_THAT(now.density()(0.5), WithinRel(1 - matter + capacity * moved, 3e-4));
      CHECK_THAT(std::pow(now.temperature()(0.5), 4), WithinRel(matter - moved, 3e-4));
    }
  }
}

TEST_CASE("Unlike temperatures end where their energy puts them", "[unit]") {
  const auto end_of = [](const std::vector<thermal::Layer>& layers) {
    const auto cells = static_cast<Index>(3 * layers.size());
    return heat_of(run_to(1e14, thermal::scheme(3), on_cells(between_mirrors(layers), cells),
                          {.tolerance = 1e-2}));
  };
  for (const double capacity : {4e-8, 1.0, 4e8}) {
    const thermal::Layer hot{1, thermal::power_law(10, -3), thermal::heat_capacity(capacity), 1.0};
    thermal::Layer cold = hot;
    cold.temperature = 1e-3;
    CAPTURE(capacity);
    for (thermal::Layer layer : {hot, cold}) {
      const double first = layer.temperature(0);
      layer.radiation_temperature = first == 1 ? 0.0 : 1.0;
      const double total = capacity * first + (first == 1 ? 0 : 1);
      CHECK_THAT(end_of({layer}).temperature()(0.5),
                 WithinRel(root_of([&](double t) { return capacity * t + std::pow(t, 4) - total; }),
                           1e-6));
    }
    const thermal::Solution joined = end_of({hot, {1}, cold});
    const double common = root_of(
        [&](double t) { return capacity * (2 * t - 1.001) + 3 * std::pow(t, 4) - 1 - 1e-12; });
    CHECK_THAT(joined.temperature()(0.1), WithinRel(common, 1e-6));
    CHECK_THAT(joined.temperature()(2.9), WithinRel(common, 1e-6));
    CHECK_THAT(joined.radiation_temperature()(1.5), WithinRel(common, 1e-6));
  }
}

TEST_CASE("Matter that holds no heat scatters, and matter that holds all absorbs", "[unit]") {
  for (const double capacity : {4e-8, 4e8}) {
    const thermal::Problem problem =
        on_cells({{{1, 3.0, thermal::heat_capacity(capacity)}}, thermal::black_body(1.0)}, 16);
    const mm::Solution linear = solve({3, fully_implicit},
                                      {.mesh = problem.mesh,
                                       .velocities = problem.velocities,
                                       .scattering = capacity < 1 ? 3.0 : 0.0,
                                       .absorption = capacity < 1 ? 0.0 : 3.0,
                                       .left = mm::inflow(1.0),
                                       .right = mm::vacuum()},
                                      6, {.tolerance = 1e-5});
    const mm::Solver solver = run_to(6, thermal::scheme(3), problem, {.tolerance = 1e-2});
    CAPTURE(capacity);
    CHECK(mm::detail::l1_distance(solver.density(), linear.density()) <
          1e-3 * linear.density().integral());
  }
}

TEST_CASE("A late first output does not hide a fast cooling", "[unit]") {
  const thermal::Problem problem =
      on_cells({{{1, thermal::power_law(10, -3), thermal::heat_capacity(1), 1.0}}}, 6);
  mm::Solver watched = thermal::make_solver<3>(problem, {.tolerance = 1e-3});
  for (double t = 0.1; t < 2e9; t *= 100) watched.advance_to(t);
  for (const mm::Options& options : {mm::Options{.tolerance = 1e-3}, {.time_step = 1e7}}) {
    CHECK_THAT(run_to(watched.time(), thermal::scheme(3), problem, options).balance().content,
               WithinRel(watched.balance().content, 1e-2));
  }
}

TEST_CASE("Functions serve as laws, with a latent heat too", "[unit]") {
  thermal::Problem problem = support::Marshak::on(6);
  const auto content = [&] {
    return run_to(2, thermal::scheme(3), problem, {.tolerance = 1e-2}).balance().content;
  };
  const double by_powers = content();
  problem.stack.layers[0].opacity = [](double t) { return 300 / (t * t * t); };
  problem.stack.layers[0].energy = [](double x, double t) { return 0.3 * t + x; };
  CHECK_THAT(content(), WithinRel(by_powers, 1e-6));

  // The radiation has the energy to melt half of it.
  const thermal::Layer ice{1, 5.0, [](double t) { return t + (t > 0.5 ? 0.875 : 0); }, 0.0, 1.0};
  const thermal::Solution now = heat_of(
      run_to(20, thermal::scheme(2), on_cells(between_mirrors({ice}), 1, 2), {.tolerance = 1e-3}));
  CHECK_THAT(now.temperature()(0.5), WithinRel(0.5, 1e-9));
  CHECK_THAT(now.material_energy()(0.5), WithinRel(0.5 + 0.875 / 2, 1e-6));
}

TEST_CASE("Each kind of source brings its energy", "[unit]") {
  thermal::Stack stack =
      between_mirrors({{1, 2.0, thermal::heat_capacity(1)}, {1, 2.0, thermal::heat_capacity(1)}});
  stack.speed = 3;
  stack.layers[0].source = [](double x, double v, double t) { return x * (1 + v) * t; };
  stack.layers[1].source = 0.25;
  stack.layers[1].source_on = {0.5, 1.5};
  stack.planes = {{1, 0.125}};
  const mm::Solver solver = run_to(2, thermal::scheme(3), on_cells(stack, 4), {.tolerance = 1e-2});
  CHECK_THAT(solver.balance().content, WithinRel(3 * (1 + 0.25 + 0.25), 1e-12));
}
