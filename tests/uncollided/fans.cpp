#include <micromacro/model/stack.hpp>

#include "support/common.hpp"
#include "support/random.hpp"

namespace {

/// Up to three layers, with every kind of data that can switch, between any two walls.
mm::Stack random_emitters(support::Random& random, bool scatters) {
  mm::Stack stack{.layers = {}, .speed = random.log_uniform(0.1, 10)};
  const auto window = [&] {
    const double from = random.chance(0.5) ? 0 : random.uniform(0, 1) / stack.speed;
    return random.chance(0.5) ? mm::Window{from}
                              : mm::Window{from, from + random.uniform(0.2, 1) / stack.speed};
  };
  const auto often = [&](double most) { return random.chance(0.6) ? random.uniform(0, most) : 0; };
  for (int n = random.integer(1, 3); n > 0; --n) {
    stack.layers.push_back({random.uniform(0.3, 1), scatters ? random.uniform(0, 2) : 0, often(3),
                            often(1), often(1), window()});
    if (scatters && random.chance(0.4))
      stack.layers.back().phase = mm::henyey_greenstein(random.uniform(-0.5, 0.7));
  }
  for (const auto& [wall, on] :
       {std::pair(&stack.left, &stack.left_on), std::pair(&stack.right, &stack.right_on)}) {
    *wall = mm::reflective();
    if (random.chance(0.3)) continue;
    *wall = mm::inflow(often(1)).with(mm::Surface{scatters ? often(0.4) : 0, often(0.5)});
    *on = window();
  }
  if (random.chance(0.4)) stack.planes = {{0.2, mm::Signal(0.5).during(window())}};
  return stack;
}

mm::Mesh cells_of(const mm::Stack& stack, Index parts) {
  return stack.mesh().fitted_to({0.2}).refined(parts);
}

/// f in a slab that only absorbs, by following a ray back to the start.
double traced_back(const mm::Stack& stack, double x, double v, double t) {
  const std::vector<double> edges = stack.edges();
  double f = 0;
  for (double left = 1; left > 0;) {
    const auto after =
        v > 0 ? std::ranges::lower_bound(edges, x) : std::ranges::upper_bound(edges, x);
    if (after == edges.begin() || after == edges.end()) {
      const mm::Boundary& wall = v > 0 ? stack.left : stack.right;
      const double mirrored = wall.kind == mm::Boundary::Kind::open ? wall.surface.specular : 1;
      if ((v > 0 ? stack.left_on : stack.right_on).contains(t))
        f += left * (1 - mirrored) * wall.data(0, 0);
      left *= mirrored;
      v = -v;
      continue;
    }
    const mm::Layer& layer = stack.layers.begin()[after - edges.begin() - 1];
    const double from = v > 0 ? after[-1] : *after;
    const double entry = std::max(t - (x - from) / v / stack.speed, 0.0);
    const auto kept = [&](double time) {
      return left * std::exp(-layer.absorption * stack.speed * (t - time));
    };
    const double first = std::clamp(layer.source_on.from, entry, t);
    const double last = std::clamp(layer.source_on.until, entry, t);
    f += layer.source * (layer.absorption > 0 ? (kept(last) - kept(first)) / layer.absorption
                                              : left * stack.speed * (last - first));
    for (const mm::PlaneSource& plane : stack.planes) {
      const double passing = t - (x - plane.position) / v / stack.speed;
      if (passing < t && passing > entry)
        f += kept(passing) * plane.strength(passing) / std::abs(v);
    }
    if (entry == 0) return f + kept(0) * layer.initial;
    left = kept(entry);
    std::tie(x, t) = std::pair(from, entry);
  }
  return f;
}

const mm::Scheme long_steps{5, fully_implicit, {radau, 3}};

}  // namespace

TEST_CASE("A lamp before a void has its exact density and current", "[unit]") {
  const mm::Stack lamp{.layers = {{2}}, .left = mm::inflow(1.0)};
  mm::Solver solver =
      mm::make_solver({2}, lamp.problem(mm::Mesh::uniform(0, 2, 4), mm::double_gauss(2)),
                      {.exact_uncollided = true});
  solver.advance_to(1.5);
  CHECK(mm::max_error(solver.density(), [](double x) { return std::max(1 - x / 1.5, 0.0) / 2; }) <
        1e-9);
  solver.advance_to(5);
  CHECK_THAT(solver.solution().wall_currents(mm::Side::right).outgoing,
             WithinAbs((1 - 0.4 * 0.4) / 4, 1e-9));
  CHECK(solver.solution().beam_density().squared_norm() == 0);
}

TEST_CASE("Uncollided particles are those that rays traced back find", "[accuracy]") {
  for (int seed = 0; seed < trials(24, 400); ++seed) {
    CAPTURE(seed);
    support::Random random(static_cast<std::uint64_t>(seed));
    const mm::Stack stack = random_emitters(random, false);
    const double t = random.uniform(0.5, 4) / stack.speed;
    const mm::Mesh mesh = cells_of(stack, 2);
    mm::Solver solver =
        mm::make_solver(long_steps, stack.problem(mesh, mm::double_gauss(4)),
                        {.tolerance = 1e-6, .first_step_share = 0.2, .exact_uncollided = true});
    solver.advance_to(t);
    const mm::Solution now = solver.solution();
    // Each of some ten fronts can cost these sums half a part.
    constexpr int parts = 20000;
    const auto mean = [](const auto& f) {
      double sum = 0;
      for (int n = 0; n < parts; ++n) sum += f((n + 0.5) / parts) / parts;
      return sum;
    };
    for (const double x : {0.0, random.uniform(0, mesh.right()), mesh.edge(3), mesh.right()}) {
      const mm::Flows flows = now.flows(x);
      for (const double way : {-1.0, 1.0}) {
        CHECK_THAT(
            (way > 0 ? flows.rightward : flows.leftward).total(),
            WithinAbs(mean([&](double mu) { return mu / 2 * traced_back(stack, x, way * mu, t); }),
                      1e-4));
      }
    }
    CHECK_THAT(now.reaching(mm::Side::right, 0.6),
               WithinAbs(traced_back(stack, mesh.right(), 0.6, t), 1e-12));
    for (Index q = 0; q < 4; ++q) {
      const double v = now.velocities().nodes()[q];
      const auto f = [&](double y) { return traced_back(stack, y * mesh.right(), v, t); };
      CHECK_THAT(now.distribution(q).integral() / mesh.right(), WithinAbs(mean(f), 5e-4));
    }
    // The content of the cells is found apart from the currents, and must fit them and the supply.
    const mm::Tally tally = now.tally();
    double supplied = 0;
    for (const mm::Layer& layer : stack.layers) {
      const double lasted =
          std::clamp(t, layer.source_on.from, layer.source_on.until) - layer.source_on.from;
      supplied += layer.thickness * (layer.initial / stack.speed + layer.source * lasted);
    }
    if (stack.planes.empty()) CHECK_THAT(tally.initial + tally.emitted, WithinRel(supplied, 1e-12));
    CHECK_THAT(now.density().integral() / stack.speed, WithinRel(tally.content, 1e-10));
    CHECK(solver.balance().residual < 1e-12);
  }
}

TEST_CASE("Following the uncollided particles gives what many ordinates do", "[accuracy]") {
  for (int seed = 0; seed < trials(6, 60); ++seed) {
    CAPTURE(seed);
    support::Random random(static_cast<std::uint64_t>(100 + seed));
    mm::Stack stack = random_emitters(random, true);
    if (seed % 3 == 0 && stack.left.kind == mm::Boundary::Kind::open) stack.left.beam = {0.3, 0.7};
    const auto run = [&](const mm::Scheme& scheme, Index ordinates, mm::Options options) {
      std::tie(options.tolerance, options.flux) = std::pair(1e-4, mm::Flux::kinetic);
      mm::Solver solver = mm::make_solver(
          scheme, stack.problem(cells_of(stack, 4), mm::double_gauss(ordinates)), options);
      solver.advance_to(2.5 / stack.speed);
      CHECK(solver.balance().residual < 1e-11);
      return solver.solution();
    };
    const mm::Solution plain = run({3}, 64, {});
    const mm::Solution exact = run(seed % 2 == 0 ? long_steps : mm::Scheme{3}, 16,
                                   {.mirrored_fluxes = seed % 4 < 2, .exact_uncollided = true});
    const mm::Tally ours = exact.tally();
    const mm::Tally theirs = plain.tally();
    const double supply = theirs.incoming[0] + theirs.incoming[1] + theirs.emitted + theirs.initial;
    CHECK_THAT(ours.content, WithinAbs(theirs.content, 1e-3 * supply));
    for (std::size_t side = 0; side < 2; ++side) {
      CHECK_THAT(ours.incoming.at(side), WithinAbs(theirs.incoming.at(side), 1e-3 * supply));
      CHECK_THAT(ours.outgoing.at(side), WithinAbs(theirs.outgoing.at(side), 1e-3 * supply));
      CHECK_THAT(ours.parts.at(side).specular,
                 WithinAbs(theirs.parts.at(side).specular, 1e-6 * supply));
    }
    const mm::Field flux = plain.current();
    CHECK(mm::l1_error(exact.current(), [&](double x) { return flux(x); }) <
          3e-3 * stack.speed * stack.speed * supply);
  }
}

TEST_CASE("A solution with uncollided particles starts another problem", "[unit]") {
  const mm::Stack box{.layers = {{.thickness = 1, .scattering = 1, .initial = 1}, {1, 1}},
                      .left = mm::reflective(),
                      .right = mm::reflective()};
  mm::Problem problem = box.problem(mm::Mesh::uniform(0, 2, 8), mm::double_gauss(4));
  mm::Solver first = mm::make_solver({3}, problem, {.tolerance = 1e-7, .exact_uncollided = true});
  first.advance_to(0.5);
  problem.initial = first.solution();
  const mm::Field density = solve(long_steps, problem, 40).density();
  CHECK(mm::max_error(density, [](double /*x*/) { return 0.5; }) < 1e-6);
}

TEST_CASE("Steps that are too long for the uncollided particles get a warning", "[unit]") {
  const mm::Stack spot{.layers = {{.thickness = 1, .scattering = 5, .initial = 1}}};
  const auto is_warned = [&](double step) {
    const mm::Solution now =
        solve({1, fully_implicit}, spot.problem(spot.mesh().refined(20), mm::double_gauss(4)), 1,
              {.time_step = step, .exact_uncollided = true});
    return std::ranges::count(now.warnings(), mm::Warning::Kind::time, &mm::Warning::kind) > 0;
  };
  CHECK(is_warned(0.5));
  CHECK_FALSE(is_warned(1e-3));
}

TEST_CASE("exact_uncollided is refused where it cannot be honoured", "[unit]") {
  const auto refused = [](auto change) {
    mm::Problem problem{
        .mesh = mm::Mesh::uniform(0, 1, 4), .left = mm::inflow(1.0), .right = mm::vacuum()};
    change(problem);
    return refusal([&] { return mm::make_solver({2}, problem, {.exact_uncollided = true}); });
  };
  using P = mm::Problem;
  CHECK_THAT(refused([](P& p) { p.left = p.right = mm::periodic(); }), mentions("a periodic end"));
  CHECK_THAT(refused([](P& p) { p.right.surface.index = 1.1; }), mentions("refractive index"));
  CHECK_THAT(refused([](P& p) { p.left.wall = mm::Wall::half_space; }), mentions("half_space"));
  CHECK_THAT(refused([](P& p) { p.velocities = mm::telegraph(); }), mentions("telegraph"));
  CHECK_THAT(refused([](P& p) { p.left.data = [](double v) { return v; }; }),
             mentions("an inflow"));
  CHECK_THAT(refused([](P& p) { p.source = [](double x) { return x; }; }), mentions("Piecewise"));
  CHECK_THAT(refused([](P& p) {
               p.planes = {{0.5, [](double t) { return t; }}};
             }),
             mentions("a plane source"));
  CHECK_THAT(refused([](P& p) {
               p.initial = mm::Piecewise({0.3}, {1, 0});
             }),
             mentions("no edge at x = 0.3"));
  CHECK_THAT(refused([](P& p) { p.initial = mm::Piecewise({1e-9}, {1, 0}); }), mentions("1e-8"));
  const P lit{.mesh = mm::Mesh::uniform(0, 1, 4), .left = mm::inflow(1.0), .right = mm::vacuum()};
  CHECK_THAT(refusal([&] { return mm::steady_state(2, lit, {.exact_uncollided = true}); }),
             mentions("a steady state"));
  mm::Solver solver = mm::make_solver({2}, lit, {.exact_uncollided = true});
  CHECK_THAT(refusal([&] { solver.set_state(solver.state()); }), mentions("exact_uncollided"));
}
