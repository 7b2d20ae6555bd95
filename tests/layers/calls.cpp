#include "support/common.hpp"
#include "support/methods.hpp"
#include "support/problems.hpp"
#include "support/random_layers.hpp"

namespace {

const mm::Stack plain{.layers = {{1, 2, 0.5}}, .left = mm::beam(1.0)};
const mm::Stack covered{.layers = {{.thickness = 1, .index = 1.5}, {1, 2, 0.5}},
                        .left = mm::beam(1.0)};

}  // namespace

TEST_CASE("Many stacks in one call have the digits of each alone, and a bad one loses no other",
          "[unit]") {
  std::vector<mm::Stack> stacks;
  support::Random random(5);
  stacks.reserve(24);
  for (int n = 0; n < 24; ++n) stacks.push_back(random_optics(random, 3, 1e3));
  stacks[3].layers[0].absorption = -1;
  stacks[9] = {
      {{.thickness = 1, .scattering = 1, .source = 1}}, mm::reflective(), mm::reflective()};
  stacks[10] = {{{.thickness = 1, .source = 1, .index = 1.5}}};
  stacks[14].left = mm::inflow([](double v) { return v; });
  stacks[20].left = mm::inflow([](double /*v*/) -> double { throw 7; });
  const mm::Goal goal{.options = {.threads = 2}, .profiles = false};
  const std::vector<mm::Attempt> attempts = mm::solve_each(stacks, goal);
  REQUIRE(attempts.size() == stacks.size());
  const std::map<std::size_t, std::string> errors{{3, "layers[0].absorption = -1"},
                                                  {9, "no unique steady state"},
                                                  {10, "trap for ever"},
                                                  {20, "not a std::exception"}};
  for (std::size_t n = 0; n < stacks.size(); ++n) {
    CAPTURE(n, attempts[n].error);
    REQUIRE(attempts[n].answer.has_value() != errors.contains(n));
    if (errors.contains(n)) {
      CHECK_THAT(attempts[n].error, mentions(errors.at(n)));
      continue;
    }
    const mm::Estimate alone = *mm::solve(stacks[n], goal).transmittance;
    CHECK(attempts[n].answer->transmittance->value == alone.value);
    CHECK(attempts[n].answer->transmittance->error == alone.error);
  }
  CHECK(mm::solve_each({}).empty());
}

TEST_CASE("solve chooses exact layers unless it is asked for what only a mesh has", "[unit]") {
  const auto is_exact = [](const mm::Stack& stack, mm::Goal goal = {}) {
    goal.accuracy = 0.1;
    return mm::solve(stack, goal).solution().is_exact();
  };
  CHECK(is_exact(plain));
  CHECK(is_exact(plain, {.times = {10}}));
  CHECK(is_exact(plain, {.times = {0.5}, .profiles = false}));
  CHECK_FALSE(is_exact(plain, {.times = {0.5}, .effort = 1e-4}));
  CHECK_FALSE(is_exact(plain, {.velocities = mm::double_gauss(8)}));
  CHECK_FALSE(is_exact(plain, {.times = {10}, .options = {.tolerance = 1e-3}}));
  int steps = 0;
  mm::Monitor<> monitor{.on_step = [&](const mm::Solver&) { ++steps; }};
  const mm::Goal late{.accuracy = 0.1, .times = {10}};
  CHECK_FALSE(mm::solve(mm::OneGroupModel(plain), late, monitor).solution().is_exact());
  CHECK(std::exchange(steps, 0) > 0);
  CHECK_THAT(refusal([&] { return mm::solve(mm::OneGroupModel(covered), late, monitor); }),
             mentions("allows_inversion"));
  monitor.allows_inversion = true;
  CHECK(mm::solve(mm::OneGroupModel(plain), late, monitor).solution().is_exact());
  CHECK(steps == 0);
}

TEST_CASE("The layers' one index is the walls' ratio and a slower speed, on a mesh too", "[unit]") {
  mm::Stack by_walls{.layers = {{1, 3, 0.2}},
                     .left = mm::beam(1.0, 0.8).with(mm::Surface{.index = 1.5 / 1.2}),
                     .right = mm::surface({.index = 1.5}),
                     .speed = 2 / 1.5};
  mm::Stack by_layer{.layers = by_walls.layers,
                     .left = mm::beam(1.0, 0.8).with(mm::Surface{.outside_index = 1.2}),
                     .speed = 2};
  by_layer.layers[0].index = 1.5;
  const mm::Goal goal{.accuracy = 0.1, .times = {3}, .effort = 0.1, .profiles = false};
  for (const auto method : {on_mesh, by_exact_layers}) {
    const mm::Answer a = method(by_walls, goal);
    const mm::Answer b = method(by_layer, goal);
    CHECK_THAT(a.currents[1][0].value, WithinRel(b.currents[1][0].value, 1e-7));
    CHECK_THAT(a.solution().leaving(mm::Side::left, 0.5),
               WithinRel(b.solution().leaving(mm::Side::left, 0.5), 1e-7));
  }
}

TEST_CASE("The solution of exact layers can start a run on a mesh", "[unit]") {
  const mm::Stack stack{.layers = {{1, 2, 0.5}}, .left = mm::inflow(1.0)};
  const mm::Solution steady = mm::solve(stack).solution();
  mm::Problem problem = stack.problem(steady.mesh(), steady.velocities());
  problem.initial = steady;
  mm::Solver solver = mm::make_solver({5, fully_implicit}, problem, {.time_step = 0.1});
  solver.advance_to(0.5);
  CHECK_THAT(solver.density()(0.5), WithinRel(steady.density()(0.5), 1e-5));
}

TEST_CASE("Without profiles, the currents at the depths are given and the rest is refused",
          "[unit]") {
  const mm::Answer answer = mm::solve(plain, {.profiles = false, .depths = {0.3}});
  const mm::Solution solution = answer.solution();
  const mm::Estimate known = on_mesh(plain, {.accuracy = 1e-6, .depths = {0.3}}).flows[0].leftward;
  CHECK_THAT(answer.flows[0].leftward.value,
             WithinAbs(known.value, answer.flows[0].leftward.error + known.error));
  CHECK_THAT(solution.flows(0.3).rightward.direct, WithinRel(std::exp(-0.75), 1e-14));
  CHECK(answer.outputs.frames.empty());
  CHECK_THAT(refusal([&] { return solution.density(); }), mentions("profiles = false"));
  CHECK_THAT(refusal([&] { return solution.distribution(0); }), mentions("profiles = false"));
  CHECK_THAT(refusal([&] { return solution.flows(0.4); }), mentions("depths"));
}

TEST_CASE("What cannot take indices or frequencies refuses them by name", "[unit]") {
  const auto refused = [](const mm::Stack& stack, const mm::Goal& goal = {}) {
    return refusal([&] { return mm::solve(stack, goal); });
  };
  const auto with = [](mm::Stack stack, auto&& change) {
    change(stack);
    return stack;
  };
  const auto names_index = mentions("layers[1].index = 1");
  CHECK_THAT(refusal([&] { return on_mesh(covered); }), names_index);
  CHECK_THAT(refusal([&] { return covered.problem(covered.mesh(), mm::double_gauss(4)); }),
             names_index);
  CHECK_THAT(refusal([&] { return mm::solve(mm::OneGroupModel(covered, mm::Scheme{})); }),
             names_index && mentions("scheme"));
  CHECK_THAT(refused(covered, {.velocities = mm::double_gauss(4)}),
             names_index && mentions("velocities"));
  CHECK_THAT(refused(covered, {.times = {1}, .options = {.time_step = 0.1}}),
             names_index && mentions("time_step"));
  CHECK_THAT(refused(with(covered, [](auto& s) { s.left = mm::beam([](double t) { return t; }); }),
                     {.times = {1}}),
             names_index && mentions("function of t"));
  CHECK_THAT(refused(with(covered, [](auto& s) { s.left = s.right = mm::periodic(); })),
             mentions("periodic"));
  CHECK_THAT(refused(with(covered, [](auto& s) { s.right.surface.index = 1.4; })),
             mentions("right.index = 1.4"));
  CHECK_THAT(refused(with(covered, [](auto& s) { s.layers[0].index = 0; })),
             mentions("layers[0].index = 0"));
  CHECK_THAT(refused(with(covered, [](auto& s) { s.epsilon = 0.1; })), mentions("epsilon"));
  mm::Stack graded = plain;
  for (int n = 1; n < 1000; ++n)
    graded.layers.push_back({.thickness = 1, .scattering = 1, .index = 1 + 1e-3 * n});
  CHECK_THAT(refused(graded), mentions("1000 indices") && mentions("memory"));
  CHECK_THAT(refusal([] {
               return mm::steady_state<2>({.mesh = mm::Mesh({0, 1}),
                                           .left = mm::surface({.outside_index = 1.3}),
                                           .right = mm::vacuum()});
             }),
             mentions("outside_index = 1.3"));

  CHECK_THAT(refusal([&] { return on_mesh(plain, {.frequencies = {1}}); }),
             mentions("frequencies"));
  CHECK_THAT(refused(plain, {.times = {1}, .frequencies = {1}}), mentions("frequencies"));
  CHECK_THAT(refused(plain, {.frequencies = {-1}}), mentions("a frequency = -1"));
  CHECK_THAT(refused(with(plain, [](auto& s) { s.layers[0].source = 1; }), {.frequencies = {1}}),
             mentions("one wall alone"));
  CHECK_THAT(refused(plain, {.density_accuracy = 1e-3, .profiles = false}),
             mentions("density_accuracy"));
  const mm::Stack box{
      {{.thickness = 1, .scattering = 1, .initial = 1}}, mm::reflective(), mm::reflective()};
  CHECK_THAT(refused(box), mentions("no unique steady state"));
  CHECK_THAT(refused(plain, {.depths = {2}}), mentions("the depth 2"));
}

TEST_CASE("Cutting a layer into many thin ones changes nothing", "[accuracy]") {
  const auto cut = [](int count, mm::Layer layer) {
    layer.thickness /= count;
    return mm::Stack{.layers = std::vector(static_cast<std::size_t>(count), layer),
                     .left = mm::beam(1.0, 0.6),
                     .right = mm::surface({.specular = 0.9})};
  };
  // At these frequencies some light comes back in antiphase.
  const mm::Layer haze{
      .thickness = 1, .scattering = 0.5, .absorption = 0.01, .phase = mm::henyey_greenstein(0.7)};
  const mm::Goal waves{.profiles = false, .frequencies = {0.15, 0.3}};
  const mm::Answer whole = mm::solve(cut(1, haze), waves);
  const mm::Answer parts = mm::solve(cut(400, haze), waves);
  CHECK(parts.is_accurate());
  for (std::size_t n = 0; n < 2; ++n) {
    CHECK(std::abs(parts.responses[n].reflectance - whole.responses[n].reflectance) <=
          parts.responses[n].reflectance_error + whole.responses[n].reflectance_error);
  }
  const mm::Answer air = mm::solve(support::atmosphere(0.02, 20000), {.profiles = false});
  double found = air.reflectance->value + air.transmittance->value;
  for (const mm::Estimate& absorbed : air.absorbed) found += absorbed.value;
  CHECK_THAT(found, WithinAbs(1, 1e-10));
  // With no absorption, the little that passes a thick stack keeps its digits too.
  const mm::Goal digits{.accuracy = 1e-6, .relative = true, .profiles = false};
  for (const double depth : {1e3, 1e5, 1e9}) {
    const mm::Estimate one = *mm::solve(cut(1, {1, depth}), digits).transmittance;
    CHECK_THAT(mm::solve(cut(1000, {1, depth}), digits).transmittance->value,
               WithinRel(one.value, 1e-6));
  }
}
