#include <complex>
#include <numbers>

#include "support/common.hpp"
#include "support/honesty.hpp"
#include "support/monte_carlo.hpp"
#include "support/random_layers.hpp"

namespace {

mm::Stack photon_stack(const PhotonSlab& slab) {
  mm::Stack stack{.layers = {},
                  .left = slab.cosine > 0 ? mm::beam(1.0, slab.cosine) : mm::inflow_current(1.0),
                  .speed = slab.speed};
  stack.left.surface.outside_index = slab.left_index;
  stack.right.surface.outside_index = slab.right_index;
  for (const auto& [thickness, scattering, absorption, anisotropy, index] : slab.layers) {
    stack.layers.push_back({.thickness = thickness,
                            .scattering = scattering,
                            .absorption = absorption,
                            .phase = mm::henyey_greenstein(anisotropy),
                            .index = index});
  }
  return stack;
}

/// Two to five layers, of which some are clear, between any two media.
PhotonSlab random_indices(int seed) {
  support::Random random(static_cast<std::uint64_t>(4000 + seed));
  const auto index = [&] { return random.chance(0.2) ? 1 : random.uniform(1, 1.8); };
  PhotonSlab slab{{}, index(), index(), random.chance(0.3) ? 0 : random.uniform(0.2, 1)};
  for (int n = random.integer(2, 5); n > 0; --n) {
    const double scattering = random.chance(0.25) ? 0 : random.log_uniform(0.03, 30);
    slab.layers.push_back({random.log_uniform(0.3, 3), scattering,
                           random.chance(0.3) ? 0 : random.log_uniform(1e-3, 1),
                           random.uniform(-0.3, 0.9), index()});
  }
  return slab;
}

/// Checks a share against the photons that `count`, to its error and 4 standard deviations.
void check_share(const mm::Estimate& share, const std::vector<PhotonFate>& fates, auto&& counts) {
  const auto all = static_cast<double>(fates.size());
  const auto found = static_cast<double>(std::ranges::count_if(fates, counts));
  CHECK_THAT(share.value,
             WithinAbs(found / all,
                       share.error + 4 * std::sqrt((found + 1) * (1 - found / all) + 1) / all));
}

const PhotonSlab between_slides{{{0.1, 0, 0, 0, 1.5},
                                 {0.3, 12, 0.3, 0.6, 1.45},
                                 {0.5, 6, 0.05, 0.3, 1.33},
                                 {0.1, 0, 0, 0, 1.5}},
                                1,
                                1.2,
                                0.8,
                                2};

}  // namespace

// The values are those of iad, by Prahl, and of a Monte Carlo run of 2e7 photons.
TEST_CASE("Stacks of unlike indices have the known reflectance and transmittance", "[accuracy]") {
  const auto check = [](const PhotonSlab& slab, double reflectance, double transmittance) {
    for (const mm::Goal& goal : {mm::Goal{}, mm::Goal{.accuracy = 1e-5, .profiles = false}}) {
      const mm::Answer answer = mm::solve(photon_stack(slab), goal);
      CHECK(answer.is_accurate());
      CHECK_THAT(answer.reflectance->value, WithinAbs(reflectance, 1e-5));
      CHECK_THAT(answer.transmittance->value, WithinAbs(transmittance, 1e-5));
    }
  };
  check({{{1, 0, 0, 0, 1.5}, {1, 1.8, 0.2, 0.75, 1.33}, {1, 0, 0, 0, 1.5}}}, 0.1351555, 0.5267263);
  check({{{0.01, 200, 4, 0.8, 1.5}, {0.2, 120, 0.7, 0.9, 1.4}, {0.3, 50, 0.2, 0.75, 1.44}}},
        0.3505945, 0.0840797);
  // A pile of two plates, each of whose four faces reflects r = 0.04, passes (1 - r) / (1 + 3 r).
  check({{{1, 0, 0, 0, 1.5}, {1, 0, 0, 0, 1}, {2, 0, 0, 0, 1.5}}}, 1 - 0.96 / 1.12, 0.96 / 1.12);
}

TEST_CASE("Unlike indices conserve energy and are reciprocal", "[accuracy]") {
  double lost = 0;
  double unequal = 0;
  for (int n = 0, count = trials(16, 300); n < count; ++n) {
    CAPTURE(n);
    PhotonSlab slab = random_indices(n);
    const mm::Answer answer = mm::solve(photon_stack(slab), {.profiles = false});
    double found = answer.reflectance->value + answer.transmittance->value;
    for (const mm::Estimate& absorbed : answer.absorbed) found += absorbed.value;
    lost = std::max(lost, std::abs(found - 1));

    // n^2 T of isotropic light is the same both ways.
    slab.cosine = 0;
    const mm::Stack forth = photon_stack(slab);
    mm::Stack back = forth;
    back.left = mm::surface(forth.left.surface);
    back.right = mm::inflow_current(1.0).with(forth.right.surface);
    // The two are held to the same rays: those of the third level.
    const auto passed = [](const mm::Stack& stack, double index) {
      const mm::OneGroupModel model(stack);
      const mm::Outputs run = model.exact_method({.profiles = false})->solve(2, {}).value();
      return index * index * run.last->tally().transmittance().value();
    };
    unequal = std::max(unequal,
                       std::abs(passed(forth, slab.left_index) - passed(back, slab.right_index)));
  }
  std::printf("count: unlike indices: energy to %.1e, reciprocity to %.1e\n", lost, unequal);
  CHECK(lost < 1e-10);
  CHECK(unequal < 1e-10);
}

TEST_CASE("In equilibrium f is n^2 in every layer", "[accuracy]") {
  mm::Stack stack = photon_stack(between_slides);
  stack.left = mm::inflow(1.0);
  stack.right = mm::inflow(1.2 * 1.2).with(stack.right.surface);
  for (mm::Layer& layer : stack.layers) layer.source = layer.absorption * layer.index * layer.index;
  const mm::Solution solution = mm::solve(stack).solution();
  CHECK_THAT(solution.density()(0.2), WithinRel(1.45 * 1.45, 1e-5));
  CHECK_THAT(solution.density()(0.7), WithinRel(1.33 * 1.33, 1e-5));
  CHECK_THAT(solution.distribution(1)(0.7), WithinRel(1.33 * 1.33, 1e-5));
  CHECK_THAT(solution.current()(0.7), WithinAbs(0, 1e-5));
  CHECK_THAT(solution.leaving(mm::Side::left, 0.4),
             WithinRel(mm::detail::fresnel_transmission(1 / 1.5, 0.4), 1e-4));
}

TEST_CASE("Monte Carlo agrees on random stacks of unlike indices", "[accuracy]") {
  for (int n = 0, count = trials(4, 60); n < count; ++n) {
    CAPTURE(n);
    const PhotonSlab slab = random_indices(n);
    const std::vector fates = follow_photons(slab, 100'000, static_cast<std::uint64_t>(n));
    const mm::Answer answer = mm::solve(photon_stack(slab));
    CHECK(answer.is_accurate());
    check_share(*answer.reflectance, fates,
                [](const PhotonFate& fate) { return fate.kind == PhotonFate::reflected; });
    check_share(*answer.transmittance, fates,
                [](const PhotonFate& fate) { return fate.kind == PhotonFate::transmitted; });
    const std::vector<double> x = photon_stack(slab).edges();
    const mm::Field density = answer.solution().density();
    for (std::size_t i = 0; i < slab.layers.size(); ++i) {
      // The profile gives what the first third of each layer absorbs.
      const double width = slab.layers[i].thickness / 3;
      double integral = 0;
      for (int k = 0; k < 2000; ++k)
        integral += width / 2000 * density(x[i] + width * (k + 0.5) / 2000);
      check_share({slab.layers[i].absorption * integral}, fates, [&](const PhotonFate& fate) {
        return fate.kind == PhotonFate::absorbed && fate.layer == i && fate.x < x[i] + width;
      });
    }
  }
}

TEST_CASE("Monte Carlo agrees in time and by frequency, between slides", "[accuracy]") {
  const std::vector fates = follow_photons(between_slides, trials(200'000, 4'000'000), 1);
  // What leaves at t of a light that stays on is all that a flash has sent out by then.
  const mm::Stack stack = photon_stack(between_slides);
  const std::vector times{0.4, 1.0, 1.5, 2.5, 5.0};
  const mm::Answer answer =
      mm::solve(stack, {.accuracy = 1e-3, .times = times, .effort = 0.1, .profiles = false});
  CHECK(answer.is_accurate());
  for (std::size_t n = 0; n < times.size(); ++n) {
    for (const PhotonFate::Kind kind : {PhotonFate::reflected, PhotonFate::transmitted}) {
      CAPTURE(times[n], kind);
      check_share(answer.currents.at(kind)[n], fates, [&](const PhotonFate& fate) {
        return fate.kind == kind && fate.time < times[n];
      });
    }
  }
  const double bound = 4 / std::sqrt(2 * static_cast<double>(fates.size()));
  for (const mm::FrequencyResponse& response :
       mm::solve(stack, {.profiles = false, .frequencies = {0.1, 0.5}}).responses) {
    std::array<std::complex<double>, 3> sums{};
    for (const PhotonFate& fate : fates) {
      sums.at(fate.kind) += std::polar(1 / static_cast<double>(fates.size()),
                                       -2 * std::numbers::pi * response.frequency * fate.time);
    }
    CHECK(std::abs(response.reflectance - sums[PhotonFate::reflected]) < bound);
    CHECK(std::abs(response.transmittance - sums[PhotonFate::transmitted]) < bound);
  }
}

TEST_CASE("A frequency of 0 gives the steady state", "[accuracy]") {
  for (int n = 0, count = trials(4, 100); n < count; ++n) {
    CAPTURE(n);
    const mm::Answer answer = mm::solve(photon_stack(random_indices(n)), {.frequencies = {0}});
    CHECK(std::abs(answer.responses[0].reflectance - answer.reflectance->value) < 1e-10);
    CHECK(std::abs(answer.responses[0].transmittance - answer.transmittance->value) < 1e-10);
    const mm::Field steady = answer.solution().density();
    CHECK(mm::detail::l1_distance(answer.outputs.harmonics[0].density[0], steady) <=
          answer.density_error * mm::detail::l1_distance(steady, steady, 0));
  }
}

// No outside code has these digits. The reference is a far finer solve, whose values the tests
// above vouch for.
TEST_CASE("Random stacks of unlike indices state their errors", "[accuracy]") {
  Honesty honesty("unlike indices, steady and by frequency");
  for (int n = 0, count = trials(6, 300); n < count; ++n) {
    CAPTURE(n);
    const mm::Stack stack = photon_stack(random_indices(n));
    mm::Goal goal{.accuracy = accuracy_of(n % 4), .profiles = false};
    if (n % 3 == 0) goal.frequencies = {0.003, 0.03};
    const mm::Answer answer = mm::solve(stack, goal);
    honesty.begin(answer, std::exchange(goal.accuracy, goal.accuracy / 300));
    goal.effort = 0.1;  // Short of that accuracy, its error is still its doubt.
    const mm::Answer fine = mm::solve(stack, goal);
    const auto add = [&](const mm::Estimate& stated, const mm::Estimate& exact) {
      honesty.add("a share of the light", stated, exact.value, exact.error, 1);
    };
    add(*answer.reflectance, *fine.reflectance);
    add(*answer.transmittance, *fine.transmittance);
    for (std::size_t i = 0; i < answer.absorbed.size(); ++i)
      add(answer.absorbed[i], fine.absorbed[i]);
    for (std::size_t i = 0; i < answer.responses.size(); ++i) {
      const mm::FrequencyResponse &ours = answer.responses[i], &theirs = fine.responses[i];
      add({std::abs(ours.reflectance - theirs.reflectance), ours.reflectance_error},
          {0, theirs.reflectance_error});
      add({std::abs(ours.transmittance - theirs.transmittance), ours.transmittance_error},
          {0, theirs.transmittance_error});
    }
  }
  honesty.check();
}
