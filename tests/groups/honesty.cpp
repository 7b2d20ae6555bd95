// The stated errors of seeded random problems, against references that are exact in space.
#include "support/honesty.hpp"

#include "support/random_groups.hpp"

namespace {

/// A third of each, and each at every accuracy.
Find find_of_case(int n) {
  return std::array{Find::steady_state, Find::k, Find::alpha}.at(std::size_t(n + n / 6) % 3);
}

/// Why a case misses the default goal; empty if it does not.
std::string shortfall_of_case(int n) try {
  return groups::solve(RandomGroups(n).stack(find_of_case(n)), {}, find_of_case(n)).shortfall;
} catch (const mm::SolveFailure& failure) {
  return failure.what();
}

/// What the accuracy of a tally is a share of.
double supply_of_groups(const reference::GroupResults& exact) {
  double supply = std::max({exact.supplied, exact.outgoing[0].value, exact.outgoing[1].value});
  for (const reference::Known& layer : exact.absorbed) supply = std::max(supply, layer.value);
  return supply;
}

void add_known(Honesty& honesty, const char* name, const mm::Estimate& stated,
               const reference::Known& exact, double scale) {
  honesty.add(name, stated, exact.value, exact.doubt, scale);
}

void add_group_tallies(Honesty& honesty, const groups::Stack& stack, const mm::Answer& answer,
                       const reference::GroupResults& exact) {
  const double supply = supply_of_groups(exact);
  for (std::size_t side = 0; side < 2; ++side) {
    if ((side == 0 ? stack.left : stack.right).kind != mm::Boundary::Kind::open) continue;
    const reference::Known& outgoing = exact.outgoing.at(side);
    add_known(honesty, "outgoing", answer.outgoing.at(side), outgoing, supply);
    if (!answer.reflectance) continue;
    const bool is_lit = (side == 0 ? stack.left : stack.right).is_current;
    honesty.add(is_lit ? "reflectance" : "transmittance",
                is_lit ? *answer.reflectance : *answer.transmittance,
                outgoing.value / exact.supplied, outgoing.doubt / exact.supplied, 1);
  }
  REQUIRE(answer.absorbed.size() == exact.absorbed.size());
  for (std::size_t i = 0; i < exact.absorbed.size(); ++i)
    add_known(honesty, "absorbed", answer.absorbed[i], exact.absorbed[i], supply);
}

/// The wall currents and the integral of rho at each time. Each is judged against its largest, or
/// against what the mean supply would give.
void add_group_outputs(Honesty& honesty, const RandomGroups::Transient& problem,
                       const mm::Answer& answer, const reference::GroupResults& exact) {
  double free_path = answer.solution().mesh().length();
  for (const groups::Layer& layer : problem.stack.layers)
    free_path = std::min(free_path, 1 / std::ranges::max(layer.material.total));
  double current = supply_of_groups(exact) / problem.times.back();
  double density = current * free_path;
  for (const reference::GroupOutput& output : exact.outputs) {
    current = std::max({current, output.currents[0].value, output.currents[1].value});
    density = std::max(density, output.density.value);
  }
  const std::vector<mm::Estimate> densities = mm::curve_of(answer, [](const mm::Outputs& run) {
    std::vector<double> integrals;
    integrals.reserve(run.frames.size());
    for (const mm::Frame& frame : run.frames) integrals.push_back(frame.density.integral());
    return integrals;
  });
  for (std::size_t n = 0; n < problem.times.size(); ++n) {
    CAPTURE(problem.times[n]);
    const reference::GroupOutput& output = exact.outputs[n];
    add_known(honesty, "density", densities.at(n), output.density, density);
    add_known(honesty, "right current", answer.currents[1].at(n), output.currents[1], current);
    if (problem.is_uniform) continue;
    add_known(honesty, "left current", answer.currents[0].at(n), output.currents[0], current);
  }
}

void add_random_kinetics(Honesty& honesty, int seed, double accuracy) {
  CAPTURE(seed);
  const RandomGroups::Transient problem = RandomGroups(seed).transient();
  const reference::GroupResults exact =
      (problem.is_uniform ? reference::point_kinetics : reference::slab_kinetics)(problem.stack,
                                                                                  problem.times);
  const mm::Answer answer =
      groups::solve(problem.stack, {.accuracy = accuracy, .times = problem.times, .effort = 0.012});
  honesty.begin(answer, accuracy);
  add_group_tallies(honesty, problem.stack, answer, exact);
  add_group_outputs(honesty, problem, answer, exact);
}

}  // namespace

TEST_CASE("Steady states, k and alpha in random groups state honest errors", "[accuracy]") {
  Honesty honesty("groups");
  for (int trial = 0; trial < trials(12, 300); ++trial) {
    // The first dozen have errors that are near enough to their bars to fail if those shrink.
    const int seed = (trial + 66) % 300;
    CAPTURE(seed);
    const Find find = find_of_case(seed);
    const groups::Stack stack = RandomGroups(seed).stack(find);
    const reference::GroupResults exact = reference::exact_groups(stack, find);
    const mm::Answer answer =
        groups::solve(stack, {.accuracy = accuracy_of(seed), .effort = 0.06}, find);
    honesty.begin(answer, accuracy_of(seed));
    add_group_tallies(honesty, stack, answer, exact);
    if (find == Find::steady_state) continue;
    add_known(honesty, find == Find::k ? "k" : "alpha", answer.eigenvalue.value(), exact.eigenvalue,
              std::max(std::abs(exact.eigenvalue.value), exact.loss_rate));
  }
  honesty.check();
}

TEST_CASE("Steady states, k and alpha in random groups meet the default goal", "[accuracy]") {
  const int count = trials(15, 300);
  std::string missed;
  int met = 0;
  for (int seed = 0; seed < count; ++seed) {
    const std::string shortfall = shortfall_of_case(seed);
    met += shortfall.empty() ? 1 : 0;
    if (!shortfall.empty()) missed += std::to_string(seed) + ": " + shortfall + "\n";
  }
  std::printf("count: groups at the default goal: %d problems, %d accurate\n", count, met);
  INFO(missed);
  CHECK(count - met <= count / 100);
}

TEST_CASE("Random kinetics, growing and decaying, state honest errors", "[accuracy]") {
  Honesty honesty("kinetics");
  for (int trial = 0; trial < trials(10, 200); ++trial) {
    // The first ten have errors that are near enough to their bars to fail if those shrink.
    const int n = (trial + 178) % 200;
    add_random_kinetics(honesty, 1000 + n, accuracy_of(n));
  }
  honesty.check();
}

TEST_CASE("Kinetics have honest errors where no tolerance binds the early steps", "[accuracy]") {
  // If every level lets its steps grow alike, this states a tenth of its error.
  Honesty honesty("early steps");
  add_random_kinetics(honesty, 701088, 1e-6);
}
