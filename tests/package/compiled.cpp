// A second file for the README's program, when that links micromacro::compiled. It checks, before
// main() runs, that a strategy and a table of one's own and an automatic solve are there too.
#include <cmath>
#include <cstdlib>
#include <micromacro/solver/automatic.hpp>

namespace {

namespace mm = micromacro;

struct OwnSplit {
  static constexpr mm::Partition partition{.current = true, .gradient = true};
};

struct OwnTable {
  static constexpr mm::ImexMultistep multistep{
      .steps = 2, .a = {0, 1}, .b = {-0.5, 1.5}, .c = {0, 0.5, 0.5}};
};

bool is_right() {
  const mm::Problem decaying{.mesh = mm::Mesh::uniform(0, 1, 4), .absorption = 1.0, .initial = 1.0};
  mm::MicroMacroSolver<2, OwnSplit, OwnTable> solver(decaying, {.time_step = 0.005});
  solver.advance_to(1);
  const mm::Answer answer =
      mm::solve({.layers = {{.thickness = 2, .absorption = 1}}, .left = mm::beam(1.0)});
  return std::abs(solver.density()(0.5) - std::exp(-1.0)) < 1e-4 &&
         std::abs(answer.transmittance.value().value - std::exp(-2.0)) < 1e-10;
}

[[maybe_unused]] const bool has_passed = is_right() || (std::abort(), false);

}  // namespace
