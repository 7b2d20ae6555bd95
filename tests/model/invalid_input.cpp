#include <functional>

#include "support/random_problem.hpp"

namespace {

struct Spoiler {
  /// What the message must mention.
  std::string name, allowed;
  std::function<void(mm::Problem&, mm::Options&, double bad)> spoil;
  bool negative_is_bad = true;
};

// clang-format off
std::vector<Spoiler> spoilers() {
  using P = mm::Problem;
  using O = mm::Options;
  const auto late = [](double bad) { return [bad](double x) { return x > 0.5 ? bad : 1; }; };
  return {
    {"epsilon = ", "from 1e-100", [](P& p, O&, double bad) { p.epsilon = bad; }},
    {"scattering = ", "at least 0", [](P& p, O&, double bad) { p.scattering = bad; }},
    {"scattering = ", " at x = 0.", [=](P& p, O&, double bad) { p.scattering = late(bad); }},
    {"absorption = ", " at x = 0.", [=](P& p, O&, double bad) { p.absorption = late(bad); }},
    {"source = ", " at x = 0.", [=](P& p, O&, double bad) { p.source = late(bad); }, false},
    {"source = ", ", v = ", [](P& p, O&, double bad) {
       p.source = [bad](double, double, double t) { return t > 0 ? bad : 0; }; }, false},
    {"left inflow = ", "must be finite", [](P& p, O&, double bad) {
       p.left = mm::inflow(bad); p.right = mm::vacuum(); }, false},
    {"right inflow = ", " at v = -", [](P& p, O&, double bad) {
       p.left = mm::vacuum();
       p.right = mm::inflow([bad](double, double t) { return t > 0 ? bad : 0; }); }, false},
    {"initial = ", " at x = 0.", [=](P& p, O&, double bad) { p.initial = late(bad); }, false},
    {"initial = ", ", v = ", [=](P& p, O&, double bad) {
       p.initial = mm::micro_macro(late(1), [bad](double, double) { return bad; }); }, false},
    {"breakpoints: ", "at least 0", [](P& p, O&, double bad) { p.breakpoints = {1, bad}; }},
    {"start_time = ", "from -1e+300", [](P& p, O&, double bad) { p.start_time = bad; }, false},
    {"time_step = ", "positive", [](P&, O& o, double bad) { o.time_step = bad; }},
    {"tolerance = ", "from 1e-12 to 0.1", [](P&, O& o, double bad) { o.tolerance = bad; }},
    {"ramp_ratio = ", "at most 2", [](P&, O& o, double bad) { o.ramp_ratio = bad; }},
    {"ramp_tolerance = ", "positive", [](P&, O& o, double bad) { o.ramp_tolerance = bad; }},
  };
}
// clang-format on

}  // namespace

TEST_CASE("Each invalid number in a random problem is refused by name and value", "[unit]") {
  Random random(25);
  const std::vector<mm::Scheme> choices = all_schemes();
  for (const Spoiler& spoiler : spoilers()) {
    for (const auto& [bad, shown] :
         {std::pair<double, std::string>(NAN, "nan"), {HUGE_VAL, "inf"}, {-2.5, "-2.5"}}) {
      if (bad < 0 && !spoiler.negative_is_bad) continue;
      mm::Problem problem = random_problem(random, 5, 1e-3);
      mm::Options options{.mirrored_fluxes = random.chance(0.5)};
      spoiler.spoil(problem, options, bad);
      CHECK_THAT(refusal([&] { mm::make_solver(pick(random, choices), problem, options).step(); }),
                 mentions(spoiler.name + shown) && mentions(spoiler.allowed));
    }
  }
}

TEST_CASE("Choices that do not fit together are refused", "[unit]") {
  const mm::Problem fine = support::cold_slab(4, 1);
  const auto why = [](const mm::Scheme& scheme, const mm::Problem& problem,
                      const mm::Options& options = {}) {
    return refusal([&] { return mm::make_solver(scheme, problem, options); });
  };
  CHECK_THAT(why({}, {.mesh = fine.mesh, .left = mm::vacuum()}), mentions("right is periodic()"));
  CHECK_THAT(why({6}, fine), mentions("order = 6") && mentions("from 1 to 5"));
  CHECK_THAT(why({3, fully_implicit, {imex_bdf, 3}}, fine), mentions("BDF3-DG3-implicit"));
  CHECK_THAT(why({3, strategy1, {radau, 2}}, fine), mentions("Radau2-DG3-S1"));
  CHECK_THAT(why({}, fine, {.threads = 0}), mentions("threads = 0"));
  CHECK_THAT(why({}, fine, {.shortest_feature = 0}), mentions("shortest_feature = 0"));
  CHECK_THAT(why({}, fine, {.step_budget = 0}), mentions("step_budget = 0"));
  CHECK_THAT(why({4}, fine, {.start = mm::Start::bdf_ramp}), mentions("bdf_ramp"));
  CHECK_THAT(why({4}, support::two_materials(1, mm::Wall::close_loop)),
             mentions("close_loop") && mentions("BDF4-DG4-S3"));
  CHECK_THAT(refusal([] { return mm::CrossSection(std::function<double(double)>()); }),
             mentions("empty function"));
  CHECK_THAT(refusal([] { return mm::Piecewise({1, 1}, {0, 0, 0}); }), mentions("must increase"));
  CHECK_THAT(refusal([] { return mm::Piecewise({1}, {0}); }), mentions("one more value"));

  mm::Solver solver = mm::make_solver({}, fine);
  solver.advance_to(0.5);
  for (const double time : {0.25, std::nan(""), HUGE_VAL}) {
    CHECK_THAT(refusal([&] { solver.advance_to(time); }), mentions("the present time, 0.5"));
  }
  CHECK_THAT(refusal([&] { return solver.solution().micro(16); }), mentions("from 0 to 15"));
}
