#include "support/thermal.hpp"

namespace {

thermal::Problem warming() {
  return on_cells({{{1, 2.0, thermal::heat_capacity(0.1), 0.25}}, thermal::black_body(1.0)}, 4, 2);
}

}  // namespace

TEST_CASE("Bad matter is refused with its place and temperature", "[unit]") {
  const auto why = [](const std::function<void(thermal::Problem&, thermal::Layer&)>& spoil) {
    thermal::Problem problem = warming();
    spoil(problem, problem.stack.layers[0]);
    return refusal([&] { return run_to(10, thermal::scheme(2), problem, {.tolerance = 1e-2}); });
  };
  using P = thermal::Problem;
  using L = thermal::Layer;
  CHECK_THAT(why([](P&, L& l) { l.opacity = -1.0; }),
             mentions("opacity = -1 at x = 0 and T = 0.25"));
  CHECK_THAT(why([](P&, L& l) { l.opacity = [](double x, double) { return x > 0.6 ? NAN : 1; }; }),
             mentions("opacity = nan at x = 0.75 and T = 0.25"));
  CHECK_THAT(why([](P&, L& l) { l.opacity = [](double t) { return t < 0.5 ? 1 : HUGE_VAL; }; }),
             mentions("opacity = inf at x = 0 and T = 0.5"));
  CHECK_THAT(why([](P&, L& l) {
               l = {1, thermal::power_law(1, -3), l.energy};
             }),
             mentions("at x = 0 and T = 0 is not allowed"));
  CHECK_THAT(why([](P&, L& l) { l.scattering = -2.0; }), mentions("scattering = -2 at x = 0"));
  CHECK_THAT(why([](P&, L& l) { l.energy = thermal::heat_capacity(-3); }),
             mentions("heat capacity de/dT = -3 at x = 0 and T = 0.25"));
  CHECK_THAT(why([](P&, L& l) { l.energy = 0.0; }), mentions("heat capacity de/dT = 0 at x = 0"));
  CHECK_THAT(why([](P&, L& l) { l.energy = 0.3; }), mentions("heat capacity de/dT = 0 at x = 0"));
  CHECK_THAT(why([](P&, L& l) { l.energy = [](double t) { return t * (1 - t); }; }),
             mentions("heat capacity") && mentions("de/dT = -") && mentions("at x = 0 and T = 0."));
  CHECK_THAT(why([](P&, L& l) { l.temperature = -1.0; }), mentions("temperature = -1 at x = 0"));
  CHECK_THAT(
      why([](P& p, L&) { p.stack.left = thermal::black_body([](double t) { return 1 - t; }); }),
      mentions("left.temperature = -"));
  CHECK_THAT(why([](P& p, L&) { p.stack.right = mm::inflow(-1.0); }),
             mentions("right inflow = -1"));
  CHECK_THAT(why([](P& p, L&) { p.stack.left = mm::beam(1.0); }),
             mentions("a beam is not allowed"));
  CHECK_THAT(why([](P& p, L&) { p.stack.radiation_constant = 0; }),
             mentions("radiation_constant = 0"));
  CHECK_THAT(why([](P& p, L&) {
               p.stack.layers = {{0.3}, {0.7}};
             }),
             mentions("no edge at x = 0.3"));
  CHECK_THAT(refusal([] { return thermal::heat_capacity(1, -1); }), mentions("power = -1"));
}

TEST_CASE("What thermal radiation cannot do is refused", "[unit]") {
  CHECK_THAT(refusal([] { return thermal::make_solver(thermal::scheme(1), warming()); }),
             mentions("must be from 2 to 5"));
  CHECK_THAT(refusal([] {
               return thermal::make_solver({3, fully_implicit}, warming());
             }),
             mentions("SDIRK"));
  CHECK_THAT(refusal([] {
               return thermal::make_solver<2>(warming(), {.limiter = mm::Limiter::after_step});
             }),
             mentions("a limiter"));
  CHECK_THAT(refusal([] { return thermal::solve(warming().stack, {}); }),
             mentions("give output times"));
  const mm::Solver plain = mm::make_solver({1, strategy1}, {mm::Mesh::uniform(0, 1, 2)});
  CHECK_THAT(refusal([&] { return heat_of(plain); }), mentions("has no temperature"));
  CHECK_THAT(refusal([&] { return thermal::work(plain); }), mentions("micromacro::thermal"));
}

TEST_CASE("A thermal run that cannot go on says why, and stays at its last good step", "[unit]") {
  // The sink empties the radiation at t = 1, since the matter hardly glows.
  thermal::Layer layer{1, 1e-9, thermal::heat_capacity(1), 1.0};
  layer.source = -1.0;
  mm::Solver solver = thermal::make_solver<2>(on_cells(between_mirrors({layer}), 1, 2));
  CHECK_THAT(refusal<mm::SolveFailure>([&] { solver.advance_to(3); }),
             mentions("cannot go on from t = 1") && mentions("from x = 0 to 1") &&
                 mentions("the source takes more"));
  CHECK_THAT(solver.time(), WithinRel(1, 1e-6));
  CHECK_THAT(solver.density()(0.5), WithinAbs(0, 1e-9));
  CHECK(solver.balance().residual < 1e-13);

  bool is_broken = false;
  thermal::Problem problem = warming();
  problem.stack.layers[0].opacity = [&](double) {
    return is_broken ? throw std::runtime_error("no table") : 2.0;
  };
  solver = run_to(0.5, thermal::scheme(2), problem, {.time_step = 0.125});
  mm::Solver twin = solver;
  is_broken = true;
  CHECK(refusal<std::runtime_error>([&] { solver.advance_to(1); }) == "no table");
  is_broken = false;
  solver.advance_to(1);
  twin.advance_to(1);
  CHECK(distance(solver.solution(), twin.solution()) == 0);
}

TEST_CASE("What the nodes miss, and what a front hides, are warned of", "[unit]") {
  const auto first_warning = [](const mm::Solver& solver) {
    const std::vector<mm::Warning> warnings = solver.solution().warnings();
    return warnings.empty() ? "" : warnings[0].message;
  };
  thermal::Problem problem = warming();
  problem.stack.left = mm::reflective();
  problem.stack.right = mm::reflective();
  CHECK(first_warning(run_to(1, thermal::scheme(3), problem)).empty());
  problem.stack.layers[0].opacity = [](double x, double) {
    return std::abs(x - 0.31) < 0.02 ? 100 : 1;
  };
  CHECK_THAT(first_warning(thermal::make_solver<3>(problem)), mentions("misjudge the opacity"));
  problem.stack.layers[0].temperature = [](double x) {
    return std::abs(x - 0.31) < 0.02 ? 1 : 0.1;
  };
  CHECK_THAT(first_warning(thermal::make_solver<3>(problem)),
             mentions("misjudge the first energy"));
  CHECK_THAT(
      first_warning(run_to(0.1, thermal::scheme(3), support::Marshak::on(10), {.tolerance = 1e-2})),
      mentions("undershoots"));
}

TEST_CASE("Thermal radiation refuses a user's table", "[unit]") {
  constexpr mm::Scheme scheme =
      mm::make_scheme(2, mm::FullyImplicit::partition, mm::ImexMultistep{1, {1}, {1}, {0.5, 0.5}});
  CHECK_THAT(refusal([&] { return thermal::make_solver(scheme, warming(), {.time_step = 0.1}); }),
             mentions("SDIRK1 to SDIRK3"));
}
