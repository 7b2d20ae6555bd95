#include "support/honesty.hpp"

#include "support/random.hpp"
#include "support/thermal.hpp"

namespace {

struct HeatedBox {
  support::Box box;
  double thickness;
  std::vector<double> times;
};

/// The temperature at which matter and radiation would share the energy that a box starts with.
double common_temperature(const support::Box& box) {
  const double total = box.energy(box.temperature) + box.glow(box.radiation_temperature);
  const double hottest = std::max(box.temperature, box.radiation_temperature);
  const auto heat = [&](double share) { return hottest * std::pow(10.0, share - 10); };
  return heat(root_of([&](double s) { return box.energy(heat(s)) + box.glow(heat(s)) - total; }));
}

/// Hot matter in cold radiation or the reverse, in cm, s, erg and K. At the hotter temperature the
/// matter holds from 1e-14 to 1e6 times the energy of the radiation.
HeatedBox random_heated_box(support::Random& random) {
  support::Box box;
  const double hot = random.log_uniform(1e2, 1e10);
  const bool is_steep = random.chance(0.4);
  box.opacity_power = is_steep ? random.uniform(-8, 12) : random.uniform(-3.5, 1);
  if (!is_steep && random.chance(0.4)) box.opacity_power = 0;
  box.capacity_power = random.chance(0.5) ? 0 : random.uniform(-0.5, 4);
  box.opacity = random.log_uniform(1e-10, 1e4) / std::pow(hot, box.opacity_power);
  box.capacity = random.log_uniform(1e-14, 1e6) * box.glow(hot) / box.energy(hot);
  box.temperature = box.radiation_temperature = hot;
  const double cold = hot * random.log_uniform(is_steep ? 3e-2 : 1e-4, 0.9);
  if (random.chance(0.5)) {
    box.temperature = cold;
  } else {
    box.radiation_temperature = random.chance(0.3) ? 0 : cold;
  }

  // The times in which the first change is made, and in which the last fades.
  const double common = common_temperature(box);
  const auto relaxation = [&](double heat, double radiation) {
    const double stiffness = std::max(box.glow(heat), radiation) / box.energy(heat);
    return 1 / (box.rate(heat) * (1 + stiffness));
  };
  const double first = relaxation(box.temperature, box.glow(box.radiation_temperature));
  const double last = std::max(first, relaxation(common, 0));
  if (random.chance(0.25)) {
    box.source =
        random.log_uniform(1e-3, 10) * (box.energy(common) + box.glow(common)) / (box.speed * last);
  }
  std::vector<double> times{last * random.log_uniform(3, 300)};
  for (int n = random.integer(2, 5); n > 0; --n)
    times.push_back(random.log_uniform(1e-2 * first, 3 * last));
  std::ranges::sort(times);
  // A box that light has not crossed by the first time gets many cells, so few are that thick.
  const double free_time = 1 / box.rate(hot);
  const double crossing = random.chance(0.1) ? free_time : std::min(free_time, times[0]);
  return {box, random.log_uniform(1e-3, 10) * box.speed * crossing, times};
}

/// A profile of an output time, in the middle of the slab.
mm::Estimate in_middle(const mm::Answer& answer,
                       const std::function<mm::Field(const mm::Outputs&)>& profile) {
  const double x = answer.solution().mesh().length() / 2;
  return {profile(answer.outputs)(x), mm::error_of(answer, profile)(x)};
}

/// The share of itself to which a result of support::Box is good.
constexpr double box_doubt = 1e-11;

void add_random_box(Honesty& honesty, int seed, double accuracy) {
  CAPTURE(seed);
  support::Random random(static_cast<std::uint64_t>(seed));
  const auto [box, thickness, times] = random_heated_box(random);
  const std::vector<support::Box::State> exact = box.at(times);

  const mm::Answer answer = thermal::solve(
      stack_of(box, thickness),
      {.accuracy = accuracy, .times = times, .velocities = mm::double_gauss(2), .effort = 0.03});
  honesty.begin(answer, accuracy);

  double brightest = 0;
  for (const support::Box::State& state : exact) brightest = std::max(brightest, state.radiation);
  for (std::size_t n = 0; n < times.size(); ++n) {
    const double temperature = box.temperature_of(exact[n]);
    const double radiation = exact[n].radiation;
    CAPTURE(n, times[n]);
    honesty.add(
        "temperature",
        in_middle(answer,
                  [&](const mm::Outputs& run) { return run.fields.at(run.frames[n].time)[0]; }),
        temperature, box_doubt * temperature, temperature);
    honesty.add("density",
                in_middle(answer, [&](const mm::Outputs& run) { return run.frames[n].density; }),
                radiation, box_doubt * radiation, brightest);
    // An isotropic f has the current rho / 4.
    honesty.add("current", answer.currents[1][n], radiation / 4, box_doubt * radiation,
                brightest / 4);
  }
}

}  // namespace

TEST_CASE("The reference for a box meets a closed form", "[unit]") {
  // With e = C a T^4 and a constant opacity, rho - a T^4 relaxes at the rate k = c Sigma_a
  // (1 + 1 / C) toward c Q / k.
  for (const double ratio : {1e-9, 1.0, 1e3}) {
    const support::Box box{3, 1, 2, 0, 4 * ratio, 3, 1, 0.5, 0.25};
    const double k = 6 * (1 + 1 / ratio);
    const std::vector<double> times{0.1 / k, 2 / k, 1e3 / k};
    const std::vector<support::Box::State> states = box.at(times);
    for (std::size_t n = 0; n < times.size(); ++n) {
      const double apart = 0.75 / k + (0.0625 - 1 - 0.75 / k) * std::exp(-k * times[n]);
      const double glow = (ratio + 0.0625 + 0.75 * times[n] - apart) / (1 + ratio);
      CAPTURE(ratio, n);
      CHECK_THAT(states[n].energy, WithinRel(ratio * glow, box_doubt));
      CHECK_THAT(states[n].radiation, WithinRel(glow + apart, box_doubt));
    }
  }
}

TEST_CASE("Random boxes that heat and cool have honest errors", "[accuracy]") {
  Honesty honesty("heating and cooling");
  for (int seed = 0; seed < trials(6, 200); ++seed)
    add_random_box(honesty, seed, accuracy_of(seed));
  honesty.check();
}

TEST_CASE("Boxes have honest errors where no tolerance binds the early steps", "[accuracy]") {
  // If every level lets its steps grow alike, these state an eighth of their error or less.
  Honesty honesty("early steps");
  add_random_box(honesty, 700134, 1e-4);
  add_random_box(honesty, 700089, 1e-7);
  add_random_box(honesty, 700102, 1e-2);
  add_random_box(honesty, 300074, 1e-4);
}
