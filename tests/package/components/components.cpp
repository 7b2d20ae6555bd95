// Calls into both optional libraries through an installed package.
#include <micromacro/io/hdf5.hpp>
#include <micromacro/parallel/ensemble.hpp>

int main() try {
  const auto outcomes = micromacro::run_ensemble(
      1, [](micromacro::Index) { return micromacro::read_time_series("none.h5").at(0).time; });
  return outcomes.at(0).error.value_or("").starts_with("cannot open none.h5") ? 0 : 1;
} catch (...) {
  return 1;
}
