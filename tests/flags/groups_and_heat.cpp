#include <micromacro/thermal/thermal.hpp>
#ifdef MICROMACRO_HAS_GROUPS
#include <micromacro/groups/groups.hpp>
#endif
#ifdef MICROMACRO_HAS_HDF5
#include <micromacro/io/hdf5.hpp>

#include "support/exact.hpp"
#endif

#include "expect.hpp"

namespace mm = micromacro;

namespace {

#ifdef MICROMACRO_HAS_GROUPS
/// Between mirrors a void changes nothing, so the medium is endless. Of the fast neutrons, 0.8 slow
/// down, and k = (0.1 + 0.6 * 0.4 / 0.5) / 0.5.
void check_groups() {
  const mm::groups::Material fuel{
      .total = {1, 2}, .transfer = {{{0.5, 0.4}, {0, 1.5}}}, .yields = {{{0.1, 0.6}, {1, 0}}}};
  const mm::groups::Problem problem{{{{1, fuel}, {1}}, mm::reflective(), mm::reflective()},
                                    mm::Mesh::uniform(0, 2, 6),
                                    mm::double_gauss(4)};
  const mm::groups::Solution mode = mm::groups::solve<3>(problem, mm::groups::Find::k);
  expect("k", *mode.k(), 1.16, 1e-7);
  expect("the spectrum", mode.density(1)(0.3) / mode.density(0)(1.7), 0.8, 1e-6);
}
#endif

/// With e = T^4, the energy of matter and radiation is 2 T^4, and it evens out between mirrors.
void check_heat() {
  const auto first = [](double x) { return std::sqrt(std::sqrt(1 + x * x)); };
  const mm::thermal::Problem problem{
      {{{1, 1.0, mm::thermal::power_law(1, 4), first}, {1}}, mm::reflective(), mm::reflective()},
      mm::Mesh::uniform(0, 2, 6),
      mm::double_gauss(4)};
  mm::Solver solver = mm::thermal::make_solver<3>(problem, {.tolerance = 1e-3});
  const auto temperature = [&](double x) {
    return mm::thermal::Solution(solver.solution()).temperature()(x);
  };
  solver.advance_to(1e-6);
  for (const double x : {0.1, 0.5, 0.9}) expect("the first T", temperature(x), first(x), 1e-3);
  solver.advance_to(200);
  expect("the last T^4", std::pow(temperature(0.5), 4), 8.0 / 9, 1e-4);
}

#ifdef MICROMACRO_HAS_HDF5
/// The file was written by a build with other flags.
void check_stored_series() {
  const support::Exponential exact{mm::gauss_legendre(2), 0.5};
  const mm::Frame last = mm::read_time_series(MICROMACRO_TEST_DATA "/series_v1.h5").back();
  expect("rho from a file", last.density(0.3), exact.density(0.3, last.time), 2e-4);
}
#endif

}  // namespace

void check_groups_and_heat() {
#ifdef MICROMACRO_HAS_GROUPS
  check_groups();
#endif
  check_heat();
#ifdef MICROMACRO_HAS_HDF5
  check_stored_series();
#endif
}
