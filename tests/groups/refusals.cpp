#include "support/groups.hpp"

namespace {

std::string why_not(const groups::Problem& problem, Find find = Find::steady_state) {
  return refusal([&] { return groups::solve<2>(problem, find); });
}

}  // namespace

TEST_CASE("A slab with no steady state or no k is refused", "[unit]") {
  groups::Problem problem = endless(groups::one_group(0.3, 0.5, 0.6));
  problem.stack.layers[0].source = 1;
  CHECK_THAT(why_not(problem), mentions("supercritical, with k = 1.2"));
  problem.stack.fission_scale = 1 / 1.2;
  CHECK_THAT(why_not(problem), mentions("is critical, with k = 1"));
  problem.stack.fission_scale = 0.999 / 1.2;
  CHECK_THAT(groups::solve<2>(problem).density()(0.5), WithinRel(2000, 1e-8));

  const groups::Material cycle{{1, 1}, {{{0.5, 0.5}, {0.2, 0.8}}}};
  const groups::Material gain{{1, 1}, {{{0.5, 0.6}, {0.2, 0.8}}}};
  for (const groups::Material& material :
       {groups::one_group(1, 0), groups::Material{}, cycle, gain}) {
    problem.stack.layers[0].material = material;
    CHECK_THAT(why_not(problem), mentions("scattering gives back all"));
  }
  // A slab that is thin enough leaks more than it gains.
  problem.stack.right = mm::vacuum();
  CHECK(groups::solve<2>(problem).density(1)(0.5) > 0);
  CHECK_THAT(why_not(problem, Find::k), mentions("no material has a nu_fission"));
  CHECK_THAT(why_not(endless({{1, 1}, {}, {{{1, 0}, {0, 1}}}}), Find::k),
             mentions("no particle from a fission"));
}

TEST_CASE("Bad groups are refused by name", "[unit]") {
  const auto why = [](const std::function<void(groups::Problem&, groups::Material&)>& spoil) {
    groups::Problem problem = endless(delayed_fuel(10));
    spoil(problem, problem.stack.layers[0].material);
    return refusal([&] { return groups::make_solver<2>(problem); });
  };
  using P = groups::Problem;
  using M = groups::Material;
  CHECK_THAT(why([](P&, M& m) { m.total[1] = -1; }), mentions("layers[0].material.total[1] = -1"));
  CHECK_THAT(why([](P&, M& m) { m.transfer[0][1][0] = NAN; }), mentions("transfer[0][1][0] = nan"));
  CHECK_THAT(why([](P&, M& m) { m.transfer[0].pop_back(); }),
             mentions("has 1 rows; it must have 2"));
  CHECK_THAT(why([](P&, M& m) { m.yields[1].decay = 0; }), mentions("yields[1].decay = 0"));
  CHECK_THAT(why([](P&, M& m) { m.yields[0].spectrum = {0, 0}; }), mentions("is 0 in every group"));
  CHECK_THAT(why([](P&, M& m) { m.speeds[1] = 0; }), mentions("the speed of group 2 of 1 to 2"));
  CHECK_THAT(why([](P& p, M&) { p.stack.left_spectrum = {1}; }),
             mentions("left_spectrum has 1 values"));
  CHECK_THAT(why([](P& p, M&) { p.stack.left = mm::beam(1.0); }),
             mentions("a beam is not allowed"));
  CHECK_THAT(why([](P& p, M&) {
               p.stack.layers.push_back({1, groups::one_group(1, 1)});
             }),
             mentions("has 1 groups, and layers[0].material has 2"));
  CHECK_THAT(
      why([](P& p, M&) {
        p.stack.layers = {{0.3}, {0.7}};
      }),
      mentions("no edge at x = 0.3, where the data change, and a problem in groups needs one"));
  const P good = endless(delayed_fuel(10));
  CHECK_THAT(refusal([&] {
               return groups::make_solver({2, strategy3}, good);
             }),
             mentions("must be implicit"));
  CHECK_THAT(refusal([&] { return groups::solve(6, good); }), mentions("order = 6"));
  CHECK_THAT(refusal([] {
               return groups::Solution(
                   mm::steady_state(1, {.mesh = mm::Mesh::uniform(0, 1, 1), .absorption = 1.0}));
             }),
             mentions("has no groups"));
}

TEST_CASE("An iteration that fails gives no answer, and leaves a run at its last step", "[unit]") {
  const groups::Stack stack{{{30, delayed_fuel(10), 1}}};
  groups::Problem problem{stack, mesh_for(stack, 4), mm::double_gauss(4), {.pass_budget = 3}};
  CHECK_THAT(refusal<mm::SolveFailure>([&] { return groups::solve<2>(problem, Find::k); }),
             mentions("pass_budget = 3"));
  problem.stack.layers[0].material.yields.clear();
  mm::Solver solver = groups::make_solver<2>(problem, {.time_step = 10});
  CHECK_THAT(refusal<mm::SolveFailure>([&] { solver.advance_to(10); }),
             mentions("pass_budget = 3"));
  CHECK(solver.time() == 0);
  CHECK(solver.density().integral() == 0);
}

TEST_CASE("An empty group is left out, or warned of if particles get there", "[unit]") {
  const groups::Material tallied{
      .total = {1, 0}, .transfer = {{{0.5, 0}, {0, 0}}}, .yields = {{{0.6, 0}}}, .speeds = {2, 0}};
  const groups::Solution mode = groups::solve<2>(endless(tallied), Find::alpha);
  CHECK_THAT(*mode.alpha(), WithinRel(0.2, 1e-8));
  CHECK(mode.warnings().empty());
  const groups::Stack stack{{{.thickness = 1, .material = tallied, .name = "tallied"}},
                            mm::inflow(1.0),
                            mm::vacuum(),
                            {0, 1}};
  const mm::Answer answer = groups::solve(stack);
  CHECK_THAT(answer.transmittance->value, WithinRel(1, 1e-12));
  CHECK_THAT(answer.warnings.at(0).message, mentions("tallied has no cross sections in group 2"));
}

TEST_CASE("Groups refuse a user's partition or table", "[unit]") {
  const auto why = [](const mm::Partition& partition, const mm::ImexMultistep& table) {
    return refusal([&] {
      return groups::make_solver(mm::make_scheme(2, partition, table), endless(delayed_fuel(10)),
                                 {.time_step = 0.1});
    });
  };
  const mm::ImexMultistep trapezoid{1, {1}, {1}, {0.5, 0.5}};
  CHECK_THAT(why(mm::FullyImplicit::partition, trapezoid), mentions("Multistep1#"));
  CHECK_THAT(why({}, mm::ImexBdf<2>::multistep), mentions("S(none)"));
}
