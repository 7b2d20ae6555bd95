// The files in io/data were written by release 1.0.0. They stay as they are for good.
#include <micromacro/io/hdf5.hpp>

#include "support/common.hpp"
#include "support/scratch.hpp"

namespace {

const std::string data_folder = MICROMACRO_TEST_DATA;

/// The run that the files hold, up to t = 0.25. It has an exact solution.
struct StoredRun {
  support::Exponential exact{mm::gauss_legendre(2), 0.5};
  mm::Solver solver =
      mm::make_solver({}, exact.problem(mm::Mesh::uniform(0, 1, 5)), {.tolerance = 1e-6});

  [[nodiscard]] double error(const mm::Field& density, double t) const {
    return mm::max_error(density, [&](double x) { return exact.density(x, t); });
  }
};

}  // namespace

TEST_CASE("A checkpoint of version 1 opens and goes on to the exact solution", "[unit]") {
  StoredRun run;
  mm::load_checkpoint(data_folder + "/checkpoint_v1.h5", run.solver);
  CHECK(run.solver.time() == 0.25);
  run.solver.advance_to(0.5);
  CHECK(run.error(run.solver.density(), 0.5) < 2e-4);
  CHECK(run.solver.balance().residual < 1e-13);
}

TEST_CASE("A time series of version 1 opens and takes more records", "[unit]") {
  const Scratch scratch;
  put_bytes(scratch / "series.h5", bytes_of(data_folder + "/series_v1.h5"));
  StoredRun run;
  run.solver.advance_to(0.5);
  mm::TimeSeries::resume(scratch / "series.h5", run.solver.solution())
      .append(run.solver.solution());
  const std::vector<mm::Frame> frames = mm::read_time_series(scratch / "series.h5");
  REQUIRE(frames.size() == 3);
  for (std::size_t i = 0; i < 3; ++i) {
    CHECK(run.error(frames[i].density, 0.25 * static_cast<double>(i)) < 2e-4);
  }
}
