// The driver on models that the library does not have, written with public names alone.
#include <micromacro/automatic/one_group.hpp>

#include "support/common.hpp"
#include "support/exact_stack.hpp"

namespace {

struct TwoKinds : mm::Solution {
  mm::Solution parents;
};

mm::Stack with_decay(mm::Stack stack, double rate) {
  for (mm::Layer& layer : stack.layers) layer.absorption += rate;
  return stack;
}

mm::Stack with_scattering(mm::Stack stack, double rate) {
  for (mm::Layer& layer : stack.layers) layer.scattering += rate;
  return stack;
}

/// Parents decay isotropically, at a rate per length, into daughters that scatter more by that
/// rate. The two together then obey the daughters' equation, so those are the difference of two
/// exact solutions.
struct SteadyDecay {
  mm::Stack stack;
  double rate;

  [[nodiscard]] mm::Features features(const mm::Goal& /*goal*/) const {
    return mm::features_of(with_decay(stack, rate));
  }
  [[nodiscard]] TwoKinds steady_state(const mm::Resolution& at) const {
    const mm::Solution parents = mm::steady_state(
        at.scheme.order, with_decay(stack, rate).problem(at.mesh, at.velocities), at.options);
    mm::Problem problem = with_scattering(stack, rate).problem(at.mesh, at.velocities);
    problem.left = mm::vacuum();
    problem.source = [rho = parents.density(), this](double x) { return rate * rho(x); };
    return {mm::steady_state(at.scheme.order, problem, at.options), parents};
  }
  [[nodiscard]] static std::vector<double> quantities(const TwoKinds& both) {
    return {both.parents.tally().outgoing[1]};
  }
};

/// In time, with daughters that keep the direction and the cross sections of their parents. Its
/// solver is its own, and takes no observer.
struct DecayInTime {
  struct Pair {
    mm::Solver all, parents;
    void advance_to(double t) {
      all.advance_to(t);
      parents.advance_to(t);
    }
    [[nodiscard]] double time() const { return all.time(); }
    [[nodiscard]] std::int64_t steps() const { return all.steps(); }
    [[nodiscard]] TwoKinds solution() const { return {all.solution(), parents.solution()}; }
  };
  mm::Stack stack;
  double rate;

  /// By hand, with no help from a Stack.
  [[nodiscard]] mm::Features features(const mm::Goal& /*goal*/) const {
    const mm::Layer& layer = stack.layers[0];
    return {.layers = {{0, layer.thickness, layer.scattering + layer.absorption + rate}},
            .left = stack.left,
            .is_stepwise = true,
            .cost = 2};
  }
  [[nodiscard]] Pair solver(const mm::Resolution& at) const {
    return {mm::make_solver(at.scheme, stack.problem(at.mesh, at.velocities), at.options),
            mm::make_solver(at.scheme, with_decay(stack, rate).problem(at.mesh, at.velocities),
                            at.options)};
  }
  [[nodiscard]] static std::vector<double> quantities(const TwoKinds& both) {
    return {both.tally().outgoing[0] - both.parents.tally().outgoing[0]};
  }
};

const mm::Stack lit_plate{.layers = {{.thickness = 1, .scattering = 12, .absorption = 0.2}},
                          .left = mm::inflow_current(1.0)};

void check_estimate(const mm::Estimate& found, double exact, double accuracy) {
  CAPTURE(found.value, found.error, exact);
  // The reference itself is good to about 1e-10.
  CHECK(std::abs(found.value - exact) <= 2 * found.error + 1e-10);
  CHECK(found.error <= accuracy);
}

}  // namespace

TEST_CASE("A user's steady model gets automatic meshes and error bars that hold", "[unit]") {
  mm::Stack stack = lit_plate;
  stack.layers.push_back({.thickness = 3, .scattering = 0.3});
  for (const double accuracy : {1e-3, 1e-5}) {
    const mm::Answer answer = mm::solve(SteadyDecay{stack, 0.7}, {.accuracy = accuracy});
    const auto all = ExactStack(with_scattering(stack, 0.7), 48).steady();
    const auto parents = ExactStack(with_decay(stack, 0.7), 48).steady();
    CHECK(answer.is_accurate());
    check_estimate(answer.outgoing[0], all.reflected - parents.reflected, accuracy);
    check_estimate(answer.outgoing[1], all.transmitted - parents.transmitted, accuracy);
    check_estimate(answer.quantities.at(0), parents.transmitted, accuracy * parents.transmitted);
  }
}

TEST_CASE("A coarse run of a user's model is assessed, with its own quantities", "[unit]") {
  const SteadyDecay model{lit_plate, 0.7};
  const mm::Outputs run = mm::solve_once(model, {mm::Mesh::uniform(0, 1, 6), mm::double_gauss(4)});
  const mm::Estimate found = mm::assess(model, run).quantities.at(0);
  const double error =
      std::abs(found.value - ExactStack(with_decay(lit_plate, 0.7), 48).steady().transmitted);
  CHECK(error > 1e-6);
  CHECK_THAT(found.error, WithinRel(error, 0.5));
}

TEST_CASE("A user's model with a solver of its own gets error bars in time", "[accuracy]") {
  int calls = 0;
  int levels = 0;
  const mm::Answer answer =
      mm::solve(DecayInTime{lit_plate, 0.7}, {.accuracy = 1e-3, .times = {4, 6}},
                {.on_level = [&](const mm::Resolution&) { ++levels; },
                 .on_step = [&](const DecayInTime::Pair&) { ++calls; }});
  const double exact = ExactStack(lit_plate, 24).at(6).total.reflected -
                       ExactStack(with_decay(lit_plate, 0.7), 24).at(6).total.reflected;
  CHECK(answer.is_accurate());
  check_estimate(answer.quantities.at(0), exact, 1e-3 * exact);
  CHECK(calls == 2 * levels);
}

TEST_CASE("What a model cannot do, and features that make no sense, are refused", "[unit]") {
  CHECK_THAT(refusal([] {
               return mm::solve(SteadyDecay{lit_plate, 1}, {.times = {1}});
             }),
             mentions("output times") && mentions("no solver()"));
  CHECK_THAT(refusal([] {
               return mm::solve(DecayInTime{lit_plate, 1});
             }),
             mentions("a steady state") && mentions("no steady_state()"));
  CHECK_THAT(refusal([] {
               return mm::solve(DecayInTime{lit_plate, -99}, {.times = {1}});
             }),
             mentions("total = -86.8"));
  struct Gapped : SteadyDecay {
    [[nodiscard]] static mm::Features features(const mm::Goal& /*goal*/) {
      return {{{0, 0.4}, {0.5, 1}}};
    }
  };
  CHECK_THAT(refusal([] {
               return mm::solve(Gapped{{lit_plate, 1}});
             }),
             mentions("a layer from 0.5 to 1"));
}

TEST_CASE("A monitor sees each level, and stopping keeps the answer so far", "[unit]") {
  const mm::OneGroupModel model(lit_plate);
  const double exact = ExactStack(lit_plate, 48).steady().reflected;
  std::vector<int> levels;
  std::vector<double> errors;
  const auto stopped_after = [&](std::size_t solves) {
    levels.clear();
    return mm::solve(
        model, {.accuracy = 1e-10, .density_accuracy = 1e-10},
        {.on_level = [&](const mm::Resolution& at) { levels.push_back(at.level.value()); },
         .on_estimate = [&](const mm::Answer& so_far) { errors.push_back(so_far.error); },
         .should_stop = [&] { return levels.size() > solves; }});
  };
  const mm::Answer answer = stopped_after(2);
  CHECK(levels == std::vector{0, 1, 2});
  CHECK(errors == std::vector{answer.error});
  CHECK_THAT(answer.shortfall, mentions("stopped"));
  check_estimate(*answer.reflectance, exact, 1e-4);
  CHECK_THAT(refusal<mm::SolveFailure>([&] { stopped_after(1); }),
             mentions("stopped after 1 solves"));
}

TEST_CASE("An output time out of order is refused, with or without a monitor", "[unit]") {
  const mm::OneGroupModel model(lit_plate);
  const mm::Resolution at{mm::Mesh::uniform(0, 1, 4), mm::double_gauss(4), {2, strategy3}};
  const mm::Monitor<> idle{.on_start = [](const mm::Solver&, const mm::Outputs&) {}};
  for (const mm::Monitor<>& monitor : {mm::Monitor<>{}, idle}) {
    const auto run = [&](const std::vector<double>& times) {
      return refusal([&] { return mm::solve_once(model, at, times, monitor); });
    };
    CHECK_THAT(run({-0.25, 0.5}), mentions("-0.25"));
    CHECK_THAT(run({0.5, 0.125}), mentions("0.125"));
  }
}

TEST_CASE("A monitor can stop a solve, and another can go on from there", "[unit]") {
  const mm::OneGroupModel model(lit_plate);
  const mm::Resolution at{mm::Mesh::uniform(0, 1, 4), mm::double_gauss(4), {2, strategy3}};
  const std::vector<double> times{0.2, 0.5, 0.6};
  std::optional<mm::Solver> kept;
  double now = 0;
  const mm::Outputs first = mm::solve_once(
      model, at, times,
      {.on_step = [&](const mm::Solver& solver) { now = solver.time(); },
       .on_end = [&](mm::Solver& solver, const mm::Outputs&) { kept = std::move(solver); },
       .should_stop = [&] { return now > 0.3; }});
  REQUIRE(first.walls.size() == 1);
  int outputs = 0;
  const mm::Outputs rest = mm::solve_once(model, at, times,
                                          {.on_start =
                                               [&](mm::Solver& solver, mm::Outputs& before) {
                                                 solver = kept.value();
                                                 before = first;
                                               },
                                           .on_output = [&](const mm::Outputs&) { ++outputs; }});
  CHECK((outputs == 2 && rest.walls.size() == 3));
  CHECK(distance(*rest.last, *mm::solve_once(model, at, times).last) == 0);
  CHECK(kept.value().options().tolerance);  // the model's own, since the options gave none
}
