// Usage: benchmarks [steps] [implicit] [layers] [transients] [light] [groups] [thermal] [scaling]
// [memory] [time_to_error], and Google's flags.
#include <benchmark/benchmark.h>

#include <Eigen/Core>
#include <exception>
#include <iostream>
#include <map>

#include "suite.hpp"

int main(int argc, char** argv) try {
  benchmark::Initialize(&argc, argv);
  Eigen::setNbThreads(1);
  const std::map<std::string, void (*)(bench::Suite&)> groups{
      {"steps", bench::add_steps},
      {"implicit", bench::add_implicit},
      {"layers", bench::add_layers},
      {"transients", bench::add_transients},
      {"light", bench::add_light},
#ifdef MICROMACRO_TIMES_GROUPS
      {"groups", bench::add_groups},
#endif
      {"thermal", bench::add_thermal},
      {"scaling", bench::add_scaling},
      {"memory", [](bench::Suite& /*suite*/) { bench::print_memory(); }},
      {"time_to_error", bench::add_time_to_error}};
  std::vector<std::string> chosen(argv + 1, argv + argc);
  const bool is_named = !chosen.empty();
  if (!is_named)
    chosen = {"memory", "steps",  "implicit", "layers",  "transients",
              "light",  "groups", "thermal",  "scaling", "time_to_error"};
  for (const std::string& name : chosen) {
    if (!groups.contains(name)) {
      if (!is_named) continue;
      std::string known;
      for (const auto& [other, add] : groups) known += ' ' + other;
      throw std::invalid_argument(
          micromacro::detail::text({"no benchmark is called ", name, "; there are", known}));
    }
    bench::Suite suite;
    groups.at(name)(suite);
    suite.run();
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << "benchmarks: " << error.what() << '\n';
  return 1;
}
