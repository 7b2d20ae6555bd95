#include "support/common.hpp"
#include "support/published.hpp"
#include "support/random_layers.hpp"

namespace {

/// Cells that grow away from both walls.
mm::Mesh lit_mesh(double length, Index cells = 10, double growth = 300) {
  return mm::Mesh::regions(0, {{length / 2, cells, growth}, {length, cells, 1 / growth}});
}

mm::Stack lit_slab(const support::published::LitSlab& slab) {
  return {.layers = {{.thickness = slab.thickness,
                      .scattering = slab.albedo,
                      .absorption = 1 - slab.albedo,
                      .phase = mm::henyey_greenstein(slab.anisotropy)}},
          .left = mm::beam(1.0, slab.cosine).with(mm::Surface{.index = slab.index})};
}

mm::Problem on_few_cells(const mm::Stack& stack, Index cells) {
  return stack.problem(mm::Mesh(stack.edges()).refined(cells),
                       mm::split_gauss(16, stack.left.surface.index, stack.right.surface.index));
}

double unaccounted(const mm::Tally& tally) {
  const double supply = tally.incoming[0] + tally.incoming[1] + tally.emitted;
  const double absorbed = std::accumulate(tally.absorbed.begin(), tally.absorbed.end(), 0.0);
  return std::abs(1 - (tally.outgoing[0] + tally.outgoing[1] + absorbed + tally.content) / supply);
}

}  // namespace

TEST_CASE("Lit slabs have van de Hulst's and Giovanelli's values", "[accuracy]") {
  for (const auto& slab : support::published::van_de_hulst) {
    const mm::Answer answer = mm::solve(lit_slab(slab));
    CHECK_THAT(answer.reflectance->value, WithinAbs(slab.reflectance, 1e-5));
    CHECK_THAT(answer.transmittance->value, WithinAbs(slab.transmittance, 1e-5));
  }
  const mm::Answer answer = mm::solve(lit_slab(support::published::giovanelli));
  CHECK_THAT(answer.reflectance->value,
             WithinAbs(support::published::giovanelli.reflectance, 2e-4));
  CHECK_THAT(answer.solution().tally().parts[0].specular, WithinAbs(0.04, 1e-15));
}

TEST_CASE("The currents at each depth are those of DISORT's test problems", "[accuracy]") {
  // Cases 2b, 3b and 6c of Stamnes, Tsay, Wiscombe and Laszlo, on their own 16 ordinates.
  const auto solved = [](const mm::Layer& layer, const mm::Boundary& top, double ground) {
    const mm::Stack stack{.layers = {layer}, .left = top, .right = mm::surface({.albedo = ground})};
    return mm::steady_state(5, stack.problem(lit_mesh(layer.thickness), mm::double_gauss(16)));
  };
  constexpr double pi = std::numbers::pi;
  const mm::Solution air = solved({.thickness = 0.2, .scattering = 1, .phase = mm::rayleigh()},
                                  mm::beam(0.080442 * pi, 0.080442), 0);
  CHECK_THAT(air.flows(0).leftward.diffuse, WithinRel(1.25561e-1, 5e-6));
  CHECK_THAT(air.flows(0.2).rightward.direct, WithinRel(2.10311e-2, 5e-6));
  CHECK_THAT(air.flows(0.2).rightward.diffuse, WithinRel(1.06123e-1, 5e-6));
  const mm::Solution haze = solved(
      {.thickness = 8, .scattering = 1, .phase = mm::henyey_greenstein(0.75)}, mm::beam(pi), 0);
  CHECK_THAT(haze.outgoing_parts(mm::Side::left).diffuse, WithinRel(1.59096, 5e-6));
  CHECK_THAT(haze.outgoing_parts(mm::Side::right).direct, WithinRel(1.05389e-3, 5e-6));
  CHECK_THAT(haze.outgoing_parts(mm::Side::right).diffuse, WithinRel(1.54958, 5e-6));
  const mm::Solution ground = solved({.thickness = 1, .absorption = 1}, mm::beam(100.0, 0.5), 0.5);
  CHECK_THAT(ground.flows(0.5).rightward.total(), WithinRel(36.7879, 5e-6));
  CHECK_THAT(ground.flows(0.5).leftward.total(), WithinRel(2.99914, 5e-6));
  CHECK_THAT(ground.density()(0.5), WithinRel(77.9962, 5e-6));
}

TEST_CASE("The slab of tissue has its reflectance and transmittance", "[accuracy]") {
  const mm::Solution steady =
      mm::steady_state(4, support::tissue().problem(lit_mesh(1, 4, 30), mm::split_gauss(48, 1.4)));
  CHECK_THAT(steady.tally().reflectance().value(), WithinAbs(0.622706, 1e-5));
  CHECK_THAT(steady.tally().transmittance().value(), WithinAbs(0.099929, 1e-5));
  CHECK_THAT(steady.tally().parts[0].specular, WithinAbs(1.0 / 36, 1e-15));
  CHECK_THAT(steady.tally().parts[1].direct,
             WithinRel(std::pow(35.0 / 36, 2) * std::exp(-100.1), 1e-11));
}

TEST_CASE("A pulse into tissue has the integral and the mean time of the steady states",
          "[accuracy]") {
  constexpr double duration = 0.01;
  const auto problem = [](double absorption, const mm::Window& on) {
    mm::Stack stack = support::tissue();
    stack.layers[0].absorption = absorption;
    stack.left_on = on;
    return stack.problem(lit_mesh(1, 8, 10), mm::split_gauss(16, 1.4));
  };
  const auto diffuse = [&](double absorption) {
    return mm::steady_state(3, problem(absorption, {})).tally().parts[0].diffuse;
  };
  const double mean_time = duration / 2 + std::log(diffuse(0.0999) / diffuse(0.1001)) / 0.0002;

  // Simpson's rule on the curve itself, in the cube root of the time since each switch.
  mm::Solver solver =
      mm::make_solver({3, fully_implicit}, problem(0.1, {0, duration}), {.tolerance = 1e-6});
  Eigen::Array2d moments(0, 0);
  for (const auto& [from, span, parts] : {std::tuple(0.0, duration, 16), {duration, 70, 320}}) {
    for (int n = 1; n <= parts; ++n) {
      const double s = static_cast<double>(n) / parts;
      solver.advance_to(from + span * s * s * s);
      const double weight = (n == parts ? 1 : 2 + 2 * (n % 2)) * span * s * s / parts;
      moments += weight * solver.solution().outgoing_parts(mm::Side::left).diffuse *
                 Eigen::Array2d(1, solver.time());
    }
  }
  CHECK_THAT(moments[0] / duration, WithinRel(diffuse(0.1), 1e-5));
  CHECK_THAT(moments[1] / moments[0], WithinRel(mean_time, 1e-5));
  CHECK_THAT(solver.solution().tally().parts[0].diffuse / duration, WithinRel(diffuse(0.1), 1e-5));
}

TEST_CASE("A half space under a beam has Chandrasekhar's law of reflection", "[accuracy]") {
  const auto [half, h_half] = support::published::h_function[0];
  const double h_one = support::published::h_function[1].value;
  const mm::Stack stack{
      .layers = {{30, 1}}, .left = mm::beam(1.0, half), .right = mm::reflective()};
  const double exact = h_half * h_one / (half + 1);
  const mm::Answer asked = mm::solve(stack, {.cosines = {1}});
  CHECK(std::abs(asked.solution().leaving(mm::Side::left, 1) - exact) < 1e-6 + asked.leaving_error);
  CHECK(asked.leaving_error < 4e-4);
  const mm::Solution plain =
      mm::steady_state(5, stack.problem(lit_mesh(30, 20, 1e4), mm::double_gauss(32)));
  CHECK_THAT(plain.leaving(mm::Side::left, 1), WithinRel(exact, 2e-6));
  CHECK_THAT(plain.leaving(mm::Side::left, half), WithinRel(h_half * h_half, 2e-6));
  CHECK_THAT(plain.density()(20), WithinRel(std::sqrt(3) * h_half, 2e-6));
}

TEST_CASE("A thin layer sends on the whole phase function at an observed cosine", "[unit]") {
  constexpr double depth = 1e-6;
  const mm::Surface glass{.index = 1.5};
  const mm::Stack stack{
      .layers = {{.thickness = depth, .scattering = 1, .phase = mm::henyey_greenstein(0.95)}},
      .left = mm::beam(1.0)};
  const mm::Solution steady = mm::steady_state(
      2, stack.problem(mm::Mesh(stack.edges()), mm::double_gauss(8).observing({0.9})));
  const auto scattered = [](double cosine) {
    return depth * (1 - 0.9025) / std::pow(1.9025 - 1.9 * cosine, 1.5) / std::abs(cosine);
  };
  CHECK_THAT(steady.leaving(mm::Side::right, 0.9), WithinRel(scattered(0.9), 1e-4));
  CHECK_THAT(steady.leaving(mm::Side::left, 0.9), WithinRel(scattered(-0.9), 1e-3));

  // Under uniform light, f inside is n^2, and what comes out is what the surface does not reflect.
  const mm::Stack bathed{
      .layers = {{1, 1}}, .left = mm::inflow(1.0).with(glass), .right = mm::reflective()};
  CHECK_THAT(mm::steady_state(2, on_few_cells(bathed, 2)).leaving(mm::Side::left, 1),
             WithinAbs(0.96, 1e-12));
}

TEST_CASE("A wall cell far too thick for a beam passes on nearly the right density", "[accuracy]") {
  const auto [cosine, h] = support::published::h_function[0];
  for (const mm::Scheme& scheme :
       schemes({2, 3}, {strategy1, strategy2, strategy3, fully_implicit})) {
    for (const double epsilon : {2.5e-7, 1e-11}) {
      mm::Solver solver = mm::make_solver(scheme, {.mesh = mm::Mesh::uniform(0, 1, 4),
                                                   .epsilon = epsilon,
                                                   .left = mm::reflective(),
                                                   .right = mm::beam(1.0, cosine)});
      solver.advance_to(15);
      CAPTURE(scheme.name(), epsilon);
      CHECK_THAT(solver.density()(0.2), WithinRel(std::sqrt(3) * h, 0.01));
      CHECK(solver.balance().residual < 1e-10);
      CHECK_FALSE(solver.solution().warnings().empty());
    }
  }
}

TEST_CASE("A pulse echoes between two mirrors at the exact times", "[accuracy]") {
  const auto bump = [](double t) { return std::exp(-std::pow((t - 0.1) / 0.01, 2)); };
  const double energy = 0.01 * std::sqrt(std::numbers::pi);
  // It takes 1 to cross, and 1 / e gets there.
  const double loop = 0.5 * 0.2 * std::exp(-2.0);
  for (const mm::Signal& signal :
       {mm::Signal(bump),
        mm::Signal(mm::Piecewise({0.1 - energy / 2, 0.1 + energy / 2}, {0, 1, 0}))}) {
    for (const mm::Scheme& scheme : schemes({3}, {strategy3, fully_implicit})) {
      const mm::Stack stack{.layers = {{1, 0, 0.5}},
                            .left = mm::beam(signal, 0.5).with(mm::Surface{.specular = 0.5}),
                            .right = mm::surface({.specular = 0.2}),
                            .speed = 2};
      mm::Solver solver = mm::make_solver(scheme, on_few_cells(stack, 1), {.tolerance = 1e-6});
      CAPTURE(scheme.name());
      solver.advance_to(0.6);
      CHECK_THAT(solver.solution().flows(0.5).rightward.direct,
                 WithinRel(0.5 * std::exp(-0.5), 1e-12));
      CHECK_THAT(solver.solution().tally().content, WithinRel(0.5 * std::exp(-0.5) * energy, 1e-4));
      solver.advance_to(3.1);
      CHECK_THAT(solver.solution().outgoing_parts(mm::Side::right).direct,
                 WithinRel(0.4 * std::exp(-1.0) * loop, 1e-12));
      solver.advance_to(9);
      const mm::Tally tally = solver.solution().tally();
      CHECK_THAT(tally.incoming[0], WithinRel(energy, 2e-5));
      CHECK_THAT(tally.transmittance().value(), WithinRel(0.4 * std::exp(-1.0) / (1 - loop), 2e-5));
      CHECK(std::abs(tally.parts[0].diffuse) + std::abs(tally.parts[1].diffuse) < 1e-15);
    }
  }
}

TEST_CASE("A pulse is not lost in a thin layer beyond a void", "[accuracy]") {
  mm::Stack stack{.layers = {{10}, {0.01, 100, 50}, {10}}, .left = mm::beam(1.0)};
  const double absorbed = mm::steady_state(3, on_few_cells(stack, 2)).tally().absorbed[1];
  stack.left.beam.current = [](double t) { return std::exp(-std::pow((t - 0.5) / 0.05, 2)); };
  const double energy = 0.05 * std::sqrt(std::numbers::pi);
  const mm::Problem problem = on_few_cells(stack, 2);
  const mm::Solution found = solve({3, fully_implicit}, problem, 15, {.tolerance = 1e-5});
  CHECK_THAT(found.tally().absorbed[1], WithinRel(absorbed * energy, 1e-4));
  const std::vector<mm::Warning> warnings =
      solve({3, fully_implicit}, problem, 15, {.time_step = 0.4}).warnings();
  CHECK(std::ranges::count(warnings, mm::Warning::Kind::time, &mm::Warning::kind) == 1);
}

TEST_CASE("A smooth beam keeps the orders", "[accuracy]") {
  for (const mm::Scheme& scheme :
       schemes({2, 3}, {strategy1, strategy2, strategy3, fully_implicit})) {
    const auto on_cells = [&](Index cells) {
      return solve(scheme,
                   {.mesh = mm::Mesh::uniform(0, 1, cells),
                    .velocities = mm::gauss_legendre(4),
                    .epsilon = 0.8,
                    .scattering = [](double x) { return 1 + x * x; },
                    .left = mm::beam([](double t) { return std::pow(std::sin(t), 6); }, 0.8),
                    .right = mm::surface({0.3, 0.4}),
                    .phase = mm::henyey_greenstein(0.6)},
                   2);
    };
    CAPTURE(scheme.name());
    check_order(mm::convergence_study({12, 24}, on_cells), scheme.order);
  }
}

TEST_CASE("The balance closes under any beam and walls, however thick the cells", "[accuracy]") {
  for (int seed = 0; seed < trials(100, 3000); ++seed) {
    support::Random random(static_cast<std::uint64_t>(seed));
    mm::Stack stack = random_optics(random, 4, 1e6);
    mm::Layer& first = stack.layers[0];
    if (seed % 4 == 0) first.scattering = 1e6 / first.thickness;
    if (seed % 3 == 0) stack.right.beam = {2.0, random.uniform(0.01, 1)};
    const Index cells = seed % 4 == 0 ? 1 : random.integer(1, 4);
    const int order = random.integer(1, 5);
    CAPTURE(seed);
    CHECK(unaccounted(mm::steady_state(order, on_few_cells(stack, cells)).tally()) < 1e-10);
    if (seed % 5 != 0) continue;

    const double end = make_transient(random, stack).back();
    mm::Solver solver = mm::make_solver({order, fully_implicit}, on_few_cells(stack, cells),
                                        {.time_step = end / 8, .tolerance = 1e-2});
    solver.advance_to(end);
    CHECK(solver.balance().residual < 1e-10);
    CHECK(unaccounted(solver.solution().tally()) < 1e-10);
    const double light = std::min(end, stack.left_on.until) - stack.left_on.from;
    CHECK_THAT(solver.solution().tally().incoming[0], WithinRel(light, 0.03));
  }
}

TEST_CASE("Light is reciprocal, and uniform light stays uniform", "[accuracy]") {
  for (int seed = 0; seed < trials(40, 1000); ++seed) {
    support::Random random(static_cast<std::uint64_t>(seed));
    mm::Stack stack = random_optics(random, 4, 10);
    const mm::Surface left = stack.left.surface;
    const mm::Surface right = stack.right.surface;
    const auto solved = [&](double from_left, double from_right) {
      stack.left = mm::inflow(from_left).with(left);
      stack.right = mm::inflow(from_right).with(right);
      return mm::steady_state(4, on_few_cells(stack, 4));
    };
    CAPTURE(seed);
    // Radiance over the square of the index is what is conserved.
    const double forth = solved(1 / (left.index * left.index), 0).tally().outgoing[1];
    const mm::Solution back = solved(0, 1 / (right.index * right.index));
    CHECK_THAT(back.tally().outgoing[0], WithinAbs(forth, 1e-11));

    for (mm::Layer& layer : stack.layers) layer.absorption = 0;
    stack.layers[0].scattering = 1 / stack.layers[0].thickness;
    const mm::Solution bathed =
        solved(1 / (left.index * left.index), 1 / (right.index * right.index));
    CHECK(mm::max_error(bathed.density(), [](double) { return 1.0; }) < 1e-11);
  }
}

TEST_CASE("What a plane source sends out is the density that uniform light makes there",
          "[accuracy]") {
  mm::Stack stack{.layers = {{.thickness = 2,
                              .scattering = 2,
                              .absorption = 0.3,
                              .phase = mm::henyey_greenstein(0.6)}},
                  .left = mm::inflow(1.0).with(mm::Surface{.index = 1.4}),
                  .right = mm::surface({.albedo = 0.5}),
                  .speed = 7};
  const double density =
      mm::steady_state(5, stack.problem(lit_mesh(2).fitted_to({0.7}), mm::split_gauss(32, 1.4, 1)))
          .density()(0.7);
  stack.left.data = 0.0;
  stack.planes = {{0.7, 3.0}};
  const mm::Answer answer = mm::solve(stack, {.density_accuracy = 1e-2});
  CHECK(answer.absorbed.size() == 1);
  CHECK_THAT(answer.solution().tally().emitted, WithinRel(3, 1e-14));
  CHECK_THAT(answer.outgoing[0].value, WithinAbs(3 * density / (1.4 * 1.4), 3e-5));

  // In the diffusion limit it makes a tent, here once it has switched on.
  for (const mm::Scheme& scheme : schemes({2}, {strategy1, strategy2, strategy3, fully_implicit})) {
    mm::Problem thick = support::cold_slab(4, 1e-9);
    thick.left = mm::vacuum();
    thick.planes = {{0.25, mm::Signal(1.0).during({1})}};
    CHECK(solve(scheme, thick, 1).energy() == 0);
    CHECK(mm::max_error(solve(scheme, thick, 8).density(),
                        [](double x) { return 3 * std::min(0.75 * x, 0.25 * (1 - x)); }) < 1e-6);
  }
}

TEST_CASE("A pane of glass reflects 2 F / (1 + F) and traps nothing", "[unit]") {
  const mm::Surface glass{.index = 1.5};
  mm::Stack pane{.layers = {{1}}, .left = mm::beam(1.0).with(glass), .right = mm::surface(glass)};
  CHECK_THAT(mm::solve(pane).reflectance->value, WithinAbs(0.08 / 1.04, 1e-15));
  pane.left = pane.right = mm::inflow(1.0).with(glass);
  CHECK_THAT(mm::steady_state(2, on_few_cells(pane, 3)).density()(0.5),
             WithinAbs(2.25 * (1 - std::sqrt(5.0) / 3), 1e-13));
  pane.layers[0].source = 1;
  CHECK_THAT(refusal([&] { return mm::solve(pane); }), mentions("trap for ever"));
}

TEST_CASE("The default strength of a plane source is a signal of 1, for a beam too", "[unit]") {
  const mm::Stack filter{.layers = {{.thickness = 1, .absorption = 2}},
                         .left = mm::beam(mm::PlaneSource{}.strength)};
  CHECK_THAT(mm::solve(filter).outgoing[1].value, WithinRel(std::exp(-2.0), 1e-12));
}

TEST_CASE("Impossible light and media are refused by name", "[unit]") {
  const auto check = [](const std::function<void(mm::Problem&)>& change, const std::string& words) {
    mm::Problem problem = support::cold_slab(4, 1);
    CHECK_THAT(refusal([&] {
                 change(problem);
                 return mm::steady_state(2, problem);
               }),
               mentions(words));
  };
  using Problem = mm::Problem;
  check([](Problem& p) { p.phase = mm::henyey_greenstein(1); }, "anisotropy = 1 is not allowed");
  check([](Problem& p) { p.phase = mm::henyey_greenstein(NAN); }, "anisotropy = nan");
  check([](Problem& p) { p.phase = mm::legendre_moments({1, 0.5, 1.2}); }, "moments[2] = 1.2");
  check([](Problem& p) { p.phase = mm::legendre_moments({0.9}); }, "moments[0] = 0.9");
  check([](Problem& p) { p.phase = {{0.5}, {mm::rayleigh()}}; }, "one more value than interfaces");
  check([](Problem& p) { p.left = mm::beam(1.0, 0); }, "left.cosine = 0");
  check([](Problem& p) { p.right = mm::beam(1.0, 1.5); }, "right.cosine = 1.5");
  check([](Problem& p) { p.left = mm::beam(NAN); }, "left beam = nan");
  check([](Problem& p) { p.right = mm::surface({0.6, 0.5}); }, "returns more than it gets");
  check([](Problem& p) { p.right = mm::surface({.albedo = -1}); }, "right.albedo = -1");
  check([](Problem& p) { p.right = mm::surface({.index = 0}); }, "right.index = 0");
  check([](Problem& p) { p.right = mm::surface({.index = 50}); }, "use split_gauss");
  check([](Problem& p) { p.left = p.right = mm::surface({.albedo = 1}); },
        "no unique steady state");
  check([](Problem& p) { p.left = mm::reflective().with(mm::Beam{1.0}); }, "on a mirror");
  check([](Problem& p) { p.left = mm::inflow(1.0, mm::Wall::half_space).with(mm::Beam{1.0}); },
        "half_space");
  check([](Problem& p) { p.planes = {{1.0}}; }, "position = 1");
  check(
      [](Problem& p) {
        p.left = mm::inflow([](double v) { return v; }, mm::Wall::half_space);
        p.phase = mm::rayleigh();
      },
      "beside anisotropic scattering");
}

TEST_CASE("Light that the mesh or the ordinates cannot place is warned of", "[unit]") {
  mm::Problem problem = support::cold_slab(4, 1);
  problem.left.surface.index = 1.4;
  problem.phase = {{0.3}, {mm::rayleigh(), {}}};
  problem.planes = {{0.6}};
  std::string all;
  for (const mm::Warning& warning : mm::steady_state(3, problem).warnings()) all += warning.message;
  CHECK_THAT(all, mentions("use split_gauss") && mentions("changes at x = 0.3") &&
                      mentions("source is at x = 0.6"));
}
