// The default call on exact layers: an atmosphere, a pulse into tissue, a spectrum, and
// derivatives.
#include <cstdio>

#include <micromacro/automatic/derivatives.hpp>

#include "suite.hpp"
#include "support/problems.hpp"

namespace bench {
namespace {

namespace mm = micromacro;
using mm::detail::text;

/// The whole call, with its set-up and its errors. It must meet its goal.
std::string time_solve(Suite& suite, const std::string& name, const mm::Stack& stack,
                       const mm::Goal& goal) {
  require_same(name, mm::solve(stack, goal).error, goal.accuracy);
  return suite.time(name, [=]() -> Suite::Work { return [=] { mm::solve(stack, goal); }; });
}

/// At 51 levels, however many layers there are.
mm::Goal fluxes_of(const mm::Stack& stack, double accuracy) {
  const std::vector<double> edges = stack.edges();
  mm::Goal goal{.accuracy = accuracy, .profiles = false};
  for (std::size_t n = 0; n < edges.size(); n += edges.size() / 50) goal.depths.push_back(edges[n]);
  return goal;
}

/// The slab of tissue, with absorptions from 0.01 to 1.
std::vector<mm::Stack> spectrum(int count) {
  std::vector stacks(static_cast<std::size_t>(count), support::tissue());
  for (int n = 0; n < count; ++n)
    stacks.begin()[n].layers[0].absorption = 0.01 * std::pow(100.0, 1.0 * n / count);
  return stacks;
}

std::string time_spectrum(Suite& suite, int count, int threads) {
  const mm::Goal goal{.options = {.threads = threads}, .profiles = false};
  return suite.time(text({count, " stacks on ", threads, " threads"}), [=]() -> Suite::Work {
    return [=, stacks = spectrum(count)] { mm::solve_each(stacks, goal); };
  });
}

void print_memory_of_spectrum(int count) {
  const std::vector<mm::Stack> stacks = spectrum(count);
  const double before = resident_bytes("VmRSS:");
  const std::vector<mm::Attempt> attempts = mm::solve_each(stacks, {.profiles = false});
  std::printf("%d stacks hold %.1f kB each\n", count,
              (resident_bytes("VmRSS:") - before) / count / 1e3);
}

/// Three layers of skin, in mm and ps, with an index for each.
void add_derivatives(Suite& suite) {
  const auto layer = [](double thickness, double scattering, double absorption, double g,
                        double n) {
    return mm::Layer{.thickness = thickness,
                     .scattering = scattering,
                     .absorption = absorption,
                     .phase = mm::henyey_greenstein(g),
                     .index = n};
  };
  mm::Stack skin{.layers = {layer(0.1, 20, 0.4, 0.8, 1.5), layer(2, 12, 0.07, 0.9, 1.4),
                            layer(3, 5, 0.02, 0.75, 1.44)},
                 .left = mm::beam(1.0),
                 .speed = 0.2998};
  const auto compare = [&](const std::string& name, const mm::Stack& stack, const mm::Goal& goal) {
    const auto both = [=]() -> Suite::Work { return [=] { mm::derivatives(stack, goal); }; };
    suite.compare(name + ": derivatives / solve", suite.time(name + ", derivatives", both),
                  time_solve(suite, name, stack, goal));
  };
  compare("skin, steady", skin, {.profiles = false});
  compare("skin, by frequency", skin, {.profiles = false, .frequencies = {1e-4, 2e-4, 5e-4, 1e-3}});
  compare("the atmosphere", support::atmosphere(0.02), {.profiles = false});
  skin.left_on = {0, 1};
  mm::Goal curve{.accuracy = 1e-3, .profiles = false};
  for (double n = 1; n <= 200; ++n) curve.times.push_back(30 + 2 * n);
  compare("skin, at 200 times", skin, curve);
}

}  // namespace

void add_layers(Suite& suite) {
  add_derivatives(suite);
  for (const int count : {1000, 10000}) print_memory_of_spectrum(count);
  for (const double gas : {0.02, 100.0, 1e4}) {
    const mm::Stack air = support::atmosphere(gas);
    const std::string name = text({"atmosphere, gas ", gas});
    const std::string usual = time_solve(suite, name + ", to 1e-4", air, fluxes_of(air, 1e-4));
    suite.compare(name + ": 1e-6 / 1e-4",
                  time_solve(suite, name + ", to 1e-6", air, fluxes_of(air, 1e-6)), usual);
    suite.compare(name + ": with profiles / without",
                  time_solve(suite, name + ", with profiles", air, {}), usual);
  }
  const auto in_layers = [&](int count) {
    const mm::Stack air = support::atmosphere(0.02, count);
    return time_solve(suite, text({"atmosphere in ", count, " layers"}), air, fluxes_of(air, 1e-4));
  };
  suite.compare("500 layers / 50", in_layers(500), in_layers(50));
  suite.compare("5000 layers / 500", in_layers(5000), in_layers(500));

  const mm::Goal curve{.accuracy = 1e-3, .times = support::tissue_pulse_times(), .profiles = false};
  suite.compare("tissue: a pulse to 1e-3 / steady to 1e-5",
                time_solve(suite, "tissue, a pulse", support::tissue_pulse(), curve),
                time_solve(suite, "tissue, steady", support::tissue(),
                           {.accuracy = 1e-5, .profiles = false}));

  const std::string together = time_spectrum(suite, 100, 1);
  suite.compare("1000 stacks / 100", time_spectrum(suite, 1000, 1), together);
  suite.compare("100 stacks: one thread / two", together, time_spectrum(suite, 100, 2));
  suite.compare("100 stacks: in turn / in one call",
                suite.time("100 stacks in turn",
                           []() -> Suite::Work {
                             return [stacks = spectrum(100)] {
                               for (const mm::Stack& stack : stacks)
                                 mm::solve(stack, {.profiles = false});
                             };
                           }),
                together);
}

}  // namespace bench
