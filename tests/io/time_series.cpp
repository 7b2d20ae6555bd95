#include <micromacro/automatic/one_group.hpp>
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

TEST_CASE("A reader keeps the version that it opened, however the series grows", "[unit]") {
  const Scratch scratch;
  const std::string path = scratch / "series.h5";
  mm::Solver solver = mm::make_solver({}, support::smooth(3000, 1),
                                      {.time_step = 1e-4, .start = mm::Start::runge_kutta});
  std::vector<mm::Solution> solutions;
  {
    mm::TimeSeries series = mm::TimeSeries::create(path, solver.solution());
    const auto append = [&](int count) {
      for (int n = 0; n < count; ++n, solver.step())
        series.append(solutions.emplace_back(solver.solution()));
    };
    append(10);
    CHECK(std::filesystem::exists(path + ".spare"));  // so this one is too large to copy each time
    std::ifstream reader(path, std::ios::binary);
    const std::string opened = bytes_of(path);
    append(4);
    std::ostringstream seen;
    seen << reader.rdbuf();
    CHECK((seen.str() == opened));
  }
  CHECK(std::distance(std::filesystem::directory_iterator(scratch / ""), {}) == 1);
  const std::vector<mm::Frame> frames = mm::read_time_series(path);
  REQUIRE(frames.size() == 14);
  for (std::size_t i = 0; i < 14; ++i) {
    CHECK((frames[i].time == solutions[i].time() &&
           frames[i].current.coefficients() == solutions[i].current().coefficients()));
  }
}

TEST_CASE("The series of another problem on the same mesh is not resumed", "[unit]") {
  const Scratch scratch;
  const std::string path = scratch / "series.h5";
  const mm::Problem problem = support::cold_slab(5, 0.5);
  const mm::Solution stored = solve({}, problem, 0.1);
  mm::TimeSeries::create(path, stored).append(stored);
  const std::string before = bytes_of(path);
  const auto check = [&](const char* name, auto member, auto value) {
    mm::Problem other = problem;
    other.*member = value;
    CHECK_THAT(refusal([&] { mm::TimeSeries::resume(path, solve({}, other, 0.2)); }),
               mentions("series of another problem") && mentions(name));
  };
  check("scattering", &mm::Problem::scattering, 1.001);
  check("absorption", &mm::Problem::absorption, mm::Piecewise({0.52, 0.5201}, {0, 1, 0}));
  check("source", &mm::Problem::source, 1.0);
  check("inflow", &mm::Problem::left, mm::inflow(2.0));
  check("ends", &mm::Problem::right, mm::reflective());
  check("initial", &mm::Problem::initial, 0.1);
  check("times", &mm::Problem::breakpoints, std::vector{0.15});
  CHECK((bytes_of(path) == before));

  // A problem that starts from the last record does continue the series.
  mm::Problem sequel = problem;
  sequel.absorption = 1;
  sequel.initial = stored;
  sequel.start_time = 0.1;
  CHECK(mm::TimeSeries::resume(path, solve({}, sequel, 0.1)).size() == 1);
  CHECK(mm::TimeSeries::resume(path, solve({}, sequel, 0.2)).size() == 1);
}

TEST_CASE("A time series takes all the frames of an inversion, with their beams", "[unit]") {
  const Scratch scratch;
  mm::Stack stack{.layers = {{1, 20}}, .left = mm::beam(1.0), .left_on = {0, 2}};
  const mm::Answer answer = mm::solve(stack, {.accuracy = 1e-2, .times = {1.5, 4}});
  REQUIRE(answer.solution().is_exact());
  mm::TimeSeries::create(scratch / "series.h5", answer.solution()).append_all(answer.outputs);
  const std::vector<mm::Frame> frames = mm::read_time_series(scratch / "series.h5");
  REQUIRE(frames.size() == 2);
  CHECK(frames[0].density.coefficients() == answer.outputs.frames[0].density.coefficients());
  // The first mode of the first cell is the mean of exp(-20 x), while the beam is on.
  const mm::detail::Hdf5File file(scratch / "series.h5", mm::detail::series_format);
  const double depth = 20 * answer.solution().mesh().width(0);
  CHECK_THAT(file.read("beam_modes", 0).values[0], WithinRel(-std::expm1(-depth) / depth, 1e-12));
  CHECK(file.read("beam_modes", 1).values[0] == 0);

  auto with_micro = mm::TimeSeries::create(scratch / "micro.h5", answer.solution(),
                                           mm::TimeSeries::Content::with_micro);
  CHECK_THAT(refusal([&] { with_micro.append_all(answer.outputs); }),
             mentions("append each solution"));
}
