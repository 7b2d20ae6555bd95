// Calls into the optional libraries through an installed package.
#include <Spectra/Util/SimpleRandom.h>

#include <micromacro/io/openmc.hpp>
#include <micromacro/parallel/ensemble.hpp>

int main() try {
  const auto outcomes = micromacro::run_ensemble(
      1, [](micromacro::Index) { return micromacro::groups::read_openmc("none.h5").total.at(0); });
  return outcomes.at(0).error.value_or("").starts_with("cannot open none.h5") ? 0 : 1;
} catch (...) {
  return 1;
}
