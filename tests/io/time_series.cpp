#include <micromacro/io/hdf5.hpp>

#include "support/common.hpp"
#include "support/scratch.hpp"

TEST_CASE("A time series reads back exactly and resumes without doubling records", "[unit]") {
  const Scratch scratch;
  const std::string path = scratch / "series.h5";
  mm::Solver solver = mm::make_solver({}, support::cold_slab(5, 0.5));
  mm::TimeSeries series =
      mm::TimeSeries::create(path, solver.solution(), mm::TimeSeries::Content::with_micro);
  CHECK(mm::read_time_series(path).empty());
  std::vector<mm::Solution> solutions;
  for (const double time : {0.0, 0.1, 0.2, 0.3}) {
    solver.advance_to(time);
    series.append(solutions.emplace_back(solver.solution()));
  }
  CHECK(series.size() == 4);

  series = mm::TimeSeries::resume(path, solutions[1]);
  CHECK(series.size() == 2);
  series.append(solutions[3]);
  solutions.erase(solutions.begin() + 2);
  const std::vector<mm::Frame> frames = mm::read_time_series(path);
  REQUIRE(frames.size() == 3);
  for (std::size_t i = 0; i < 3; ++i) {
    CHECK(frames[i].time == solutions[i].time());
    CHECK(frames[i].density.coefficients() == solutions[i].density().coefficients());
    CHECK(frames[i].current.coefficients() == solutions[i].current().coefficients());
  }

  CHECK_THAT(refusal([&] { series.append(solve({}, support::cold_slab(6, 0.5), 0)); }),
             mentions("series of another problem: 'edges'"));
  CHECK_THAT(refusal([&] { series.append(solve({2}, solver.problem(), 0)); }),
             mentions("'density_modes'"));
}

TEST_CASE("A full disk stops a time series with an error and keeps its records", "[unit]") {
  const Scratch scratch;
  const std::string path = scratch / "series.h5";
  const mm::Solution solution = solve({}, support::smooth(300, 1), 0);
  mm::TimeSeries series = mm::TimeSeries::create(path, solution);
  const auto fill = [&] {
    while (series.size() < 100) series.append(solution);
  };
  const std::string message = (FullDisk(300'000), refusal<mm::FileError>(fill));
  CHECK_THAT(message, mentions("cannot write") && mentions("series.h5"));
  CHECK(series.size() > 2);
  CHECK(std::ssize(mm::read_time_series(path)) == series.size());
  series.append(solution);
  CHECK(std::ssize(mm::read_time_series(path)) == series.size());
}
