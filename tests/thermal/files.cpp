#include <micromacro/io/hdf5.hpp>

#include "support/scratch.hpp"
#include "support/thermal.hpp"

namespace {

/// The run that checkpoint_v6.h5 and series_v5.h5 hold at t = 0.25. Its matter has the energy
/// (1 + exp(-2t)) / 2.
mm::Solver stored_heat(double opacity = 1) {
  return thermal::make_solver<2>(
      on_cells(between_mirrors({{1, opacity, thermal::power_law(1, 4), 1.0, 0.0}}), 2, 2));
}

}  // namespace

TEST_CASE("Files that hold temperatures go on to the exact solution", "[unit]") {
  const std::string folder = MICROMACRO_TEST_DATA;
  const Scratch scratch;
  mm::Solver solver = stored_heat();
  put_bytes(scratch / "series.h5", bytes_of(folder + "/series_v5.h5"));
  mm::load_checkpoint(folder + "/checkpoint_v6.h5", solver);
  CHECK(solver.time() == 0.25);
  mm::TimeSeries series = mm::TimeSeries::resume(scratch / "series.h5", solver.solution());
  solver.advance_to(1);
  series.append(solver.solution());
  for (const auto& [record, t] : {std::pair(0, 0.25), std::pair(1, 1.0)}) {
    const std::vector<mm::Field> fields = mm::read_further_fields(scratch / "series.h5", record);
    const double energy = (1 + std::exp(-2 * t)) / 2;
    CHECK_THAT(fields.at(0)(0.5), WithinRel(std::pow(energy, 0.25), 1e-4));
    CHECK_THAT(fields.at(1)(0.5), WithinRel(energy, 1e-4));
  }
  CHECK(solver.balance().residual < 1e-12);
  CHECK_THAT(refusal([&] { return mm::read_further_fields(scratch / "series.h5", 2); }),
             mentions("record = 2"));

  mm::Solver other = stored_heat(0.99);
  CHECK_THAT(refusal([&] { mm::load_checkpoint(folder + "/checkpoint_v6.h5", other); }),
             mentions("These differ: thermal"));
}

TEST_CASE("A Marshak wave resumes bit for bit, and only with its own matter", "[unit]") {
  for (const mm::Options& options : {mm::Options{.tolerance = 5e-2}, {.time_step = 0.5}}) {
    const Scratch scratch;
    mm::Solver whole = run_to(0.6, thermal::scheme(3), support::Marshak::on(10), options);
    mm::save_checkpoint(scratch / "run.h5", whole);
    mm::Solver resumed = thermal::make_solver<3>(support::Marshak::on(10), options);
    mm::load_checkpoint(scratch / "run.h5", resumed);
    thermal::Problem other = support::Marshak::on(10);
    other.stack.layers[0].energy = thermal::heat_capacity(0.3001);
    mm::Solver stranger = thermal::make_solver<3>(other, options);
    CHECK_THAT(refusal([&] { mm::load_checkpoint(scratch / "run.h5", stranger); }),
               mentions("thermal"));
    whole.advance_to(2);
    resumed.advance_to(2);
    CHECK(distance(resumed.solution(), whole.solution()) == 0);
    CHECK(largest(heat_of(resumed).temperature().coefficients() -
                  heat_of(whole).temperature().coefficients()) == 0);
  }
}
