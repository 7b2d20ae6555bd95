// Heat waves, by the default call.
#include "support/thermal.hpp"

namespace {

/// An answer, and the cells times the steps of all its levels.
std::pair<mm::Answer, double> with_work(const thermal::Stack& stack, const mm::Goal& goal) {
  double work = 0;
  const mm::Monitor<> monitor{.on_end = [&](const mm::Solver& solver, const mm::Outputs&) {
    work += static_cast<double>(solver.steps() * solver.problem().mesh.cells());
  }};
  const mm::Answer answer = mm::solve(thermal::Model(stack), goal, monitor);
  return {answer, work};
}

/// The most that T rises on the way from the left wall, until it is cold.
double bump_of(const mm::Field& temperature) {
  double least = HUGE_VAL;
  double bump = 0;
  for (Index j = 0; j < temperature.mesh().cells() && least > 0.01; ++j) {
    for (int point = -8; point <= 8; ++point) {
      const double value = temperature.in_cell(j, point / 8.0);
      least = std::min(least, value);
      if (least > 0.01) bump = std::max(bump, value - least);
    }
  }
  return bump;
}

}  // namespace

TEST_CASE("A Marshak wave meets 1e-3, with no bump behind its front", "[accuracy]") {
  const mm::Answer answer =
      thermal::solve(support::Marshak::on(1).stack, {.accuracy = 1e-3, .times = {2, 5, 10}});
  CHECK(answer.is_accurate());
  for (const auto& [time, fields] : answer.outputs.fields) CHECK(bump_of(fields[0]) < 1e-4);
  CHECK_THAT(thermal::Solution(answer.solution()).temperature()(0.08),
             WithinAbs(support::Marshak::temperature, 1e-4));
  for (const Index cells : {20, 33}) {
    const mm::Solver coarse =
        run_to(10, thermal::scheme(3), support::Marshak::on(cells), {.tolerance = 0.1});
    CHECK(bump_of(heat_of(coarse).temperature()) < 1e-3);
  }
}

TEST_CASE("A wave costs about the same however deep its slab is", "[accuracy]") {
  thermal::Stack stack = support::Marshak::on(1).stack;
  const mm::Goal goal{.accuracy = 1e-2, .times = {10}};
  const auto [shallow, shallow_work] = with_work(stack, goal);
  stack.layers[0].thickness = 100;
  const auto [deep, deep_work] = with_work(stack, goal);
  CHECK((shallow.is_accurate() && deep.is_accurate()));
  CHECK(deep_work < 2 * shallow_work);
  CHECK_THAT(deep.outgoing[0].value, WithinAbs(shallow.outgoing[0].value,
                                               deep.outgoing[0].error + shallow.outgoing[0].error));
}

TEST_CASE("Nothing comes through a foil before the wave breaks out", "[accuracy]") {
  const int count = trials(8, 80);
  std::vector<double> times;
  for (int n = 0; n <= count; ++n) times.push_back(4.0 * n / count);
  const mm::Answer answer =
      thermal::solve(support::foil(), {.accuracy = count == 80 ? 1e-3 : 1e-2, .times = times});
  CHECK(answer.is_accurate());
  const double drive = answer.outputs.walls.back().left.incoming;
  for (std::size_t n = 0; n < times.size(); ++n) {
    const auto [value, error] = answer.currents[1][n];
    CAPTURE(times[n]);
    CHECK(value >= -error);
    CHECK((times[n] < 2.67 ? value < 1e-6 * drive : value > 0.06 * drive));
  }
}

TEST_CASE("Finer cells of one's own state a smaller error at a front", "[accuracy]") {
  const thermal::Model model(support::Marshak::on(1).stack);
  const auto error_on = [&](Index cells) {
    const mm::Resolution at{mm::Mesh::uniform(0, 0.2, cells), mm::double_gauss(8), model.scheme};
    return mm::assess(model, mm::solve_once(model, at, {2, 5, 10})).density_error;
  };
  CHECK(error_on(trials(30, 200)) < error_on(trials(12, 80)));
}

TEST_CASE("The default call meets the thin thermal tables within its errors", "[accuracy]") {
  // From those of W. Bennett and R. G. McClarren, which are good to 1e-5.
  struct Row {
    double x;
    std::array<double, 3> radiation;
  };
  const std::vector<std::pair<thermal::Law, std::vector<Row>>> tables{
      {thermal::power_law(1, 4),
       {{0.01, {0.275294, 0.643151, 2.235815}},
        {0.45, {0.203128, 0.447114, 1.860758}},
        {1, {0, 0.036471, 0.987815}}}},
      {thermal::heat_capacity(0.03 / 0.0137225),
       {{0.01, {0.271108, 0.563683, 1.96832}},
        {0.45, {0.199962, 0.396442, 1.558248}},
        {1, {0, 0.034228, 0.562958}}}}};
  for (const auto& [energy, rows] : tables) {
    const thermal::Layer source{
        .thickness = 0.5, .opacity = 1.0, .energy = energy, .source = 1.0, .source_on = {0, 10}};
    const mm::Answer answer =
        thermal::solve({{source, {12, 1.0, energy}}, mm::reflective()},
                       {.times = {0.31623, 1, 10}, .effort = trials(1, 100) / 100.0});
    for (std::size_t n = 0; n < 3; ++n) {
      const mm::Field errors =
          mm::error_of(answer, [&](const mm::Outputs& run) { return run.frames[n].density; });
      for (const auto& [x, radiation] : rows) {
        CAPTURE(n, x);
        CHECK_THAT(answer.outputs.frames[n].density(x),
                   WithinAbs(radiation.at(n), errors(x) + 1e-5));
        CHECK(errors(x) < 0.02);
      }
    }
  }
}
