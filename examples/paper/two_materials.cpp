#include "support/paper_tables.hpp"
#include "support/program.hpp"

using namespace support;

int main(int argc, char** argv) {
  mm::StrategyKind strategy = mm::StrategyKind::strategy3;
  mm::Wall wall = mm::Wall::upwind;
  mm::Index refinement = 1;
  double end = 1.5;
  Program program(
      "two_materials", "Example 3: particles cross an absorber and meet a strong scatterer.",
      {{"--strategy", &strategy, "What is implicit"},
       {"--wall", &wall, "How the inflow enters; the paper uses close_loop"},
       {"--refinement", &refinement, "The parts that each of the paper's 50 cells is cut into"},
       {"--time", &end, "The final time"}});
  return program.run(argc, argv, [&] {
    const mm::Field reference = solve({3}, two_materials(8 * refinement, wall), end).density();
    Panel profile{"An absorber on [0, 1], then a scatterer, t = " + show(end), "x", "ρ",
                  Axes::linear, "set xrange [0:2]; set yrange [-0.1:*]"};
    Panel errors{"Against a mesh 8 times finer", "x", "error in ρ", Axes::log_y,
                 "set xrange [0:2]; set yrange [1e-7:10]"};
    const TextTable table(
        {"scheme", "steps", "L1 error", "entered", "absorbed", "content", "residual"});
    for (int order = 1; order <= 3; ++order) {
      mm::Solver solver = mm::make_solver({order, strategy}, two_materials(refinement, wall));
      solver.advance_to(end);
      const mm::Field density = solver.density();
      const mm::Balance balance = solver.balance();
      const std::string name = solver.scheme().name();
      table.row({name, solver.steps(), mm::l1_error(density, reference), balance.entered,
                 balance.absorbed, balance.content, balance.residual});
      profile.add(name, density);
      Series& error = errors.add(name);
      for (mm::Index j = 0; j < density.mesh().cells(); ++j) {
        const double x = density.mesh().centre(j);
        error.add(x, std::abs(density(x) - reference(x)));
      }
    }
    profile.add("8 times finer", reference, Style::reference);
    program.save({profile, errors});
  });
}
