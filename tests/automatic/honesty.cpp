#include "support/honesty.hpp"

#include "support/common.hpp"
#include "support/methods.hpp"
#include "support/published.hpp"
#include "support/random_light.hpp"

namespace {

/// R, T and what each layer absorbs, as far as the reference has them.
void add_shares(Honesty& honesty, const mm::Answer& answer, const Known& exact) {
  const double light = answer.solution().tally().incoming[0];
  std::vector shares{*answer.reflectance, *answer.transmittance};
  for (const auto& [value, error] : answer.absorbed)
    shares.push_back({value / light, error / light});
  for (Index i = 0; i < exact.values.rows(); ++i)
    honesty.add("a share of the light", shares.begin()[i], exact.values(i), exact.doubts(i), 1);
}

/// By eigenvectors, which keep their digits in far thicker layers than doubling does.
Known isotropic_leakage(const mm::Stack& stack) {
  const auto [reflected, transmitted] = ExactStack(stack, 40).steady();
  const auto rough = ExactStack(stack, 32).steady();
  const double gap =
      std::abs(reflected - rough.reflected) + std::abs(transmitted - rough.transmitted);
  return {Eigen::Array2d(reflected, transmitted), Eigen::Array2d::Constant(2 * gap + 1e-11)};
}

/// One family of steady states, by each way to an answer.
struct SteadyFamily {
  explicit SteadyFamily(const std::string& name)
      : ways{Honesty(name + ", on a mesh"), Honesty(name + ", exact layers"),
             Honesty(name + ", exact layers with no profiles")} {}

  void add(const mm::Stack& stack, double accuracy, const Known& exact) {
    const std::array answers{on_mesh(stack, {accuracy}), by_exact_layers(stack, {accuracy}),
                             by_exact_layers(stack, {.accuracy = accuracy, .profiles = false})};
    for (std::size_t way = 0; way < ways.size(); ++way) {
      CAPTURE(way);
      ways.at(way).begin(answers.at(way), accuracy);
      add_shares(ways.at(way), answers.at(way), exact);
    }
  }

  std::array<Honesty, 3> ways;
};

void add_pulse(Honesty& honesty, const RandomPulse& pulse, const Known& exact,
               const mm::Answer& answer, double accuracy) {
  CAPTURE(answer.shortfall, answer.solution().is_exact());
  CHECK(answer.is_accurate() == (answer.error <= accuracy));
  const auto& [values, doubts] = exact;
  honesty.begin(answer, accuracy);
  double largest_current =
      std::max(pulse.light() / pulse.times.back(), values.leftCols(3).maxCoeff());
  for (const mm::WallRecord& walls : answer.outputs.walls)
    largest_current = std::max({largest_current, walls.left.incoming, walls.left.outgoing});
  for (Index side = 0; side < 2; ++side) {
    for (Index k = 0; k < 3; ++k) {
      honesty.add("a current", answer.currents.begin()[side].at(pulse.checked.begin()[k]),
                  values(side, k), doubts(side, k), largest_current);
    }
  }
  add_shares(honesty, answer, {values.col(3), doubts.col(3)});
}

}  // namespace

TEST_CASE("The references for light have the values that mathematics gives", "[accuracy]") {
  const auto lit = [](std::vector<mm::Layer> layers) {
    return mm::Stack{.layers = std::move(layers), .left = mm::inflow_current(1.0)};
  };
  // 2 E_3(1), and the albedo of a scatterer of one mean free path before a black wall.
  CHECK_THAT(ExactStack(lit({{1, 0, 1}}), 32).steady().transmitted,
             WithinAbs(0.21938393439552, 1e-11));
  CHECK_THAT(Doubling(lit({{1, 0, 1}}), 32).steady()[2], WithinAbs(1 - 0.21938393439552, 1e-11));
  CHECK_THAT(ExactStack(lit({{1, 1}, {1, 0, 1e4}}), 32).steady().reflected,
             WithinAbs(0.446594, 1e-6));
  // A thick scatterer transmits 4 / (3 (tau + 2 q)), with Hopf's constant q.
  CHECK_THAT(ExactStack(lit({{1, 1e6}}), 32).steady().transmitted,
             WithinRel(4 / (3 * (1e6 + 2 * support::published::hopf_constant)), 1e-8));
  // Long after the light comes on, the transient is the steady state.
  const ExactStack slab(lit({{1, 2, 1}}), 16);
  CHECK_THAT(slab.at(40).current.transmitted, WithinAbs(slab.steady().transmitted, 1e-7));
}

TEST_CASE("Random steady stacks of many layers state their errors", "[accuracy]") {
  SteadyFamily family("steady, isotropic");
  const int count = trials(24, 600);
  for (int n = 0; n < count; ++n) {
    CAPTURE(n);
    support::Random random(static_cast<std::uint64_t>(n));
    const mm::Stack stack = random_layers(random, 20, 1e6);
    family.add(stack, accuracy_of(n), isotropic_leakage(stack));
  }
  for (Honesty& honesty : family.ways) {
    honesty.check();
    CHECK(honesty.met() == count);
  }
}

TEST_CASE("Random stacks with beams, surfaces and phase functions state their errors",
          "[accuracy]") {
  SteadyFamily family("steady light");
  for (int trial = 0, count = trials(24, 1000); trial < count; ++trial) {
    // The first two dozen have errors that are near enough to their bars to fail if those shrink.
    const int n = (trial + 60) % 1000;
    CAPTURE(n);
    const mm::Stack stack = random_steady_light(n);
    family.add(stack, accuracy_of(n), steady_light(stack));
  }
  for (Honesty& honesty : family.ways) honesty.check();
}

TEST_CASE("Random stacks with beams, surfaces and phase functions meet the default goal",
          "[accuracy]") {
  const int count = trials(12, 1000);
  int met = 0;
  for (int n = 0; n < count; ++n) met += mm::solve(random_steady_light(n)).is_accurate() ? 1 : 0;
  std::printf("count: steady light: %d of %d meet the default goal\n", met, count);
  CHECK(count - met <= count / 100);
}

TEST_CASE("Random pulses state the error of each point of their curves", "[accuracy]") {
  Honesty stepped("pulses, on a mesh");
  Honesty inverted("pulses, by inversion");
  // The reference can see errors of a mesh in the first four, and of an inversion in the last two.
  constexpr std::array few{27, 28, 29, 30, 110, 157};
  for (int trial = 0, count = trials(6, 200); trial < count; ++trial) {
    const int n = count == 6 ? few.begin()[trial] : trial;
    const RandomPulse pulse(n);
    // Fronts would use up any effort, and a small one tests the coarser levels.
    mm::Goal goal{.accuracy = accuracy_of(n), .times = pulse.times, .effort = 0.024};
    CAPTURE(n);
    const Known exact = pulse.exact();
    add_pulse(stepped, pulse, exact, on_mesh(pulse.stack, goal), goal.accuracy);
    std::tie(goal.effort, goal.profiles) = std::pair(0.3, false);
    add_pulse(inverted, pulse, exact, by_exact_layers(pulse.stack, goal), goal.accuracy);
  }
  stepped.check();
  inverted.check();
}

TEST_CASE("Random transients meet the default goal or say that they do not", "[accuracy]") {
  Honesty honesty("transients at the default goal");
  const int count = trials(7, 50);
  for (int trial = 0; trial < count; ++trial) {
    // Of the first three, one has fronts, one absorbs and one diffuses. The quick form ends with
    // two whose errors are large enough for the reference to see.
    const int n = count < 50 && trial >= 5 ? std::array{11, 28}.begin()[trial - 5] : trial;
    support::Random random(
        static_cast<std::uint64_t>(n < 3 ? std::array{19, 7, 13}.begin()[n] : 100 + n));
    mm::Stack stack = random_layers(random, 3, 1e4);
    const std::vector<double> times = make_transient(random, stack);
    const mm::Answer answer = mm::solve(stack, {.times = times});
    CAPTURE(n, answer.shortfall);
    if (!answer.is_accurate())
      CHECK_THAT(answer.shortfall, mentions("is not met") && mentions("effort"));
    honesty.begin(answer, 1e-4);
    const RandomPulse pulse(stack, times);
    const auto [values, doubts] = pulse.exact();
    for (Index side = 0; side < 2; ++side) {
      for (Index k = 0; k < 2; ++k)
        honesty.add("a current", answer.currents.begin()[side].begin()[k], values(side, k),
                    doubts(side, k), 1);
    }
    add_shares(honesty, answer, {values.col(2), doubts.col(2)});
  }
  honesty.check();
  CHECK(honesty.met() >= count - count * 3 / 50);
}

TEST_CASE("The error of a mesh of one's own is found however coarse it is", "[accuracy]") {
  Honesty honesty("given meshes");
  for (int n = 0, count = trials(8, 100); n < count; ++n) {
    CAPTURE(n);
    support::Random random(static_cast<std::uint64_t>(1000 + n));
    const mm::Stack stack = random_layers(random, 5, 1e4);
    const mm::Problem problem =
        stack.problem(mm::Mesh(stack.edges()).refined(random.integer(1, 20)),
                      mm::double_gauss(2 * Index{random.integer(2, 8)}));
    const mm::Answer answer = mm::assess(problem, mm::steady_state(random.integer(1, 5), problem));
    const Known exact = isotropic_leakage(stack);
    honesty.begin(answer, 1e-4);
    add_shares(honesty, answer, exact);
    const double error = std::abs(answer.reflectance->value - exact.values(0)) +
                         std::abs(answer.transmittance->value - exact.values(1));
    CHECK(answer.reflectance->error < 10 * error + 1e-4);
  }
  honesty.check();
}
