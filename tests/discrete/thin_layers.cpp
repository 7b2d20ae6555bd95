// Data that vary within a cell, and what a solution says of its own resolution.
#include "support/layers.hpp"

namespace {

const mm::Piecewise foil({0.52, 0.521}, {0, 1000, 0});

mm::Problem open_slab(Index cells) {
  return {.mesh = mm::Mesh::uniform(0, 1, cells),
          .velocities = mm::double_gauss(16),
          .scattering = 0,
          .left = mm::vacuum(),
          .right = mm::vacuum()};
}

double leakage(const mm::Solution& solution) {
  return solution.wall_currents(mm::Side::left).outgoing +
         solution.wall_currents(mm::Side::right).outgoing;
}

std::string messages(const mm::Solution& solution, mm::Warning::Kind kind) {
  std::string all;
  for (const mm::Warning& warning : solution.warnings())
    all += warning.kind == kind ? warning.message : "";
  return all;
}

}  // namespace

TEST_CASE("A layer that no cell can represent is refused, and a fitted mesh solves it", "[unit]") {
  for (const Index cells : {20, 40, 80}) {
    for (const mm::CrossSection& sigma :
         {mm::CrossSection(foil), mm::CrossSection([](double x) { return foil(x); })}) {
      mm::Problem problem = open_slab(cells);
      problem.absorption = sigma;
      problem.left = mm::inflow(1.0);
      const auto named = [] { return mentions("absorption = 1000 from x = 0.52 to 0.521"); };
      CHECK_THAT(refusal([&] { return mm::steady_state<3>(problem); }),
                 named() && mentions("fitted_to"));
      CHECK_THAT(
          refusal([&] { return mm::make_solver({}, problem, {.nodal_cross_sections = true}); }),
          named());
      problem.mesh = problem.mesh.fitted_to(foil.interfaces());
      // 2 E3(1). The foil is one cell, which slow particles find thick.
      CHECK_THAT(leakages(mm::steady_state<3>(problem))[1], WithinAbs(0.219384, 3e-3));
      problem.mesh = problem.mesh.refined(4);
      CHECK_THAT(leakages(mm::steady_state<3>(problem))[1], WithinAbs(0.219384, 3e-6));
    }
  }
  mm::Problem problem = open_slab(20);
  problem.scattering = [](double x) { return 1e4 * std::exp(-1e4 * x); };
  CHECK_THAT(refusal([&] { return mm::steady_state<3>(problem); }),
             mentions("scattering = ") && mentions("cell 0"));
}

TEST_CASE("A faint layer is integrated, and an interface in a cell gets a warning", "[unit]") {
  mm::Problem problem = open_slab(20);
  problem.left = mm::inflow(1.0);
  problem.absorption = mm::Piecewise({0.52, 0.521}, {0, 1e-2, 0});
  const mm::Solution faint = mm::steady_state<3>(problem);
  CHECK_THAT(1 - leakages(faint)[1], WithinRel(2e-5, 1e-3));
  CHECK(faint.warnings().empty());
  problem.absorption = mm::Piecewise({0.52}, {0, 2});
  CHECK_THAT(messages(mm::steady_state<3>(problem), mm::Warning::Kind::mesh),
             mentions("absorption changes sharply inside cell 10"));
}

TEST_CASE("Thin and steep sources and initial data are integrated whole", "[unit]") {
  const std::vector<std::function<double(double)>> shapes{
      foil, [](double x) { return 1e4 * std::exp(-1e4 * x); },
      [](double x) { return 1e8 * std::exp(-1e8 * x); },
      [](double x) {
        return std::exp(-std::pow((x - 0.3141) / 1e-4, 2)) * 1e4 * std::numbers::inv_sqrtpi;
      }};
  for (const Index cells : {1, 20, 40, 80}) {
    mm::Problem problem = open_slab(cells);
    problem.source = foil;
    problem.initial = foil;
    CHECK_THAT(leakage(mm::steady_state<3>(problem)), WithinAbs(1, 1e-12));
    CHECK_THAT(mm::make_solver({}, problem).density().integral(), WithinAbs(1, 1e-12));
    CHECK_THAT(mm::Field::project(problem.mesh, 3, foil).integral(), WithinAbs(1, 1e-12));
    for (const auto& shape : shapes) {
      problem.source = shape;
      problem.initial = [&](double x, double) { return shape(x); };
      CAPTURE(cells, &shape - shapes.data());
      CHECK_THAT(leakage(mm::steady_state<3>(problem)), WithinAbs(1, 1e-8));
      CHECK_THAT(mm::make_solver({}, problem).density().integral(), WithinAbs(1, 1e-8));
    }
  }
}

TEST_CASE("A source that depends on time is integrated across a jump, or refused", "[unit]") {
  mm::Problem problem = open_slab(20);
  problem.source = [](double x, double t) { return x < 0.5123 ? 2 * t : 0; };
  const auto emitted = [&] {
    mm::Solver solver = mm::make_solver({3, fully_implicit}, problem);
    solver.advance_to(1);
    return solver.balance().emitted;
  };
  CHECK_THAT(emitted(), WithinAbs(0.5123, 1e-10));
  problem.source = [](double x, double t) { return 2 * t * foil(x); };
  CHECK_THAT(refusal(emitted), mentions("between x = 0.5 and 0.55") && mentions("fitted_to"));
  problem.mesh = problem.mesh.fitted_to(foil.interfaces());
  CHECK_THAT(emitted(), WithinAbs(1, 1e-10));
}

TEST_CASE("An interface a hair off an edge does not change the step or the answer", "[unit]") {
  mm::Problem problem = support::cold_slab(9, 1e-3);
  problem.scattering = mm::Piecewise({1.0 / 3}, {1, 100});
  const double step = mm::stable_time_step({1, strategy1}, problem);
  const mm::Solution exact = mm::steady_state<3>(problem);
  for (const double interface : {1 - 2.0 / 3, 0.33333334}) {
    problem.scattering = mm::Piecewise({interface}, {1, 100});
    CHECK_THAT(mm::stable_time_step({1, strategy1}, problem), WithinRel(step, 1e-3));
    CHECK(distance(mm::steady_state<3>(problem), exact) < 1e-6);
  }
}

TEST_CASE("A solution warns of data that lie between the ordinates", "[unit]") {
  const auto narrow = [](double v) { return std::abs(v - 0.5) < 0.01 ? 1.0 : 0.0; };
  const auto said = [](const mm::Problem& problem) {
    return messages(solve({2, fully_implicit}, problem, 1), mm::Warning::Kind::ordinates);
  };
  mm::Problem problem = open_slab(4);
  problem.left = mm::inflow(narrow);
  CHECK_THAT(messages(mm::steady_state<3>(problem), mm::Warning::Kind::ordinates),
             mentions("left inflow by 100%"));
  problem.left = mm::vacuum();
  problem.right =
      mm::inflow([&](double v, double t) { return t > 0.1 && t < 0.2 ? narrow(-v) : 0; });
  CHECK_THAT(said(problem), mentions("right inflow"));
  problem = open_slab(4);
  problem.source = [&](double, double v, double) { return narrow(v); };
  problem.initial = [&](double, double v) { return narrow(v); };
  CHECK_THAT(said(problem), mentions("the source") && mentions("the initial data"));
}

TEST_CASE("A solution warns where its mesh is too coarse, and not once that is mended", "[unit]") {
  mm::Problem problem = open_slab(2);
  problem.mesh = mm::Mesh::uniform(0, 20, 2);
  problem.absorption = 1;
  problem.left = mm::inflow(1.0);
  const std::vector<mm::Warning> coarse = mm::steady_state<3>(problem).warnings();
  REQUIRE_FALSE(coarse.empty());
  CHECK((coarse[0].kind == mm::Warning::Kind::mesh && coarse[0].from == 0 && coarse[0].to == 20));

  // The last cell holds too little to see on the scale of the first, and decides the leakage.
  problem.mesh = mm::Mesh::regions(0, {{10, 100, 10}, {20, 1}});
  CHECK_THAT(messages(mm::steady_state<3>(problem), mm::Warning::Kind::mesh),
             mentions("from x = 10 to 20"));

  problem.mesh = mm::Mesh::graded(0, 20, 200, 10);
  const mm::Solution fine = mm::steady_state<3>(problem);
  CHECK(messages(fine, mm::Warning::Kind::mesh).empty());
  CHECK_THAT(fine.wall_currents(mm::Side::right).outgoing, WithinRel(4.5e-11, 0.01));
}

TEST_CASE("A solution warns of ray effects and hidden boundary layers, and resolved ones do not",
          "[unit]") {
  mm::Problem rays = open_slab(100);
  rays.velocities = mm::double_gauss(6);
  rays.left = mm::inflow(1.0);
  CHECK_THAT(messages(solve({}, rays, 0.5), mm::Warning::Kind::ordinates),
             mentions("use more ordinates"));
  rays.velocities = mm::grazing_gauss(8);
  CHECK_THAT(messages(solve({}, rays, 0.5), mm::Warning::Kind::ordinates),
             mentions("use more ordinates"));
  rays.velocities = mm::grazing_gauss(400);
  CHECK(messages(solve({}, rays, 0.05), mm::Warning::Kind::ordinates).empty());
  const auto milne = [](mm::Wall wall) {
    return mm::steady_state<3>(support::milne(mm::Mesh::uniform(0, 1, 20), 1e-3, wall));
  };
  CHECK(milne(mm::Wall::upwind).warnings().size() == 2);
  CHECK(milne(mm::Wall::half_space).warnings().empty());
  CHECK(solve({}, support::smooth(20, 0.5), 1).warnings().empty());
  CHECK(solve({}, support::gaussian_pulse(80, 1), 1).warnings().empty());
  CHECK(solve({}, support::cold_slab(20, 1e-6), 0.1).warnings().empty());
  CHECK(mm::steady_state<3>(support::lit_slab(5, 30, mm::double_gauss(16).observing({0.5})))
            .warnings()
            .empty());
}
