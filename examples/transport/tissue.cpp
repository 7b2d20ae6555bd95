#include <micromacro/solver/automatic.hpp>

#include "support/program.hpp"

using namespace support;

int main(int argc, char** argv) {
  double accuracy = 1e-4;
  int times = 200;
  Program program("tissue",
                  "A slab of tissue in air under a laser: what it reflects and transmits, and how "
                  "a short pulse comes back in time.",
                  {{"--accuracy", &accuracy, "The error to aim for in the steady state"},
                   {"--times", &times, "The number of points on the curves"}});
  return program.run(argc, argv, [&] {
    const mm::Surface air{.index = 1.4};
    mm::Stack tissue{.layers = {{.thickness = 1,
                                 .scattering = 100,
                                 .absorption = 0.1,
                                 .phase = mm::henyey_greenstein(0.9)}},
                     .left = mm::beam(1.0).with(air),
                     .right = mm::surface(air)};
    const mm::Answer steady = mm::solve(tissue, {.accuracy = accuracy});
    const mm::Parts reflected = steady.solution().outgoing_parts(mm::Side::left);

    const TextTable table({"", "value", "its error"});
    table.row({"reflectance", steady.reflectance->value, steady.reflectance->error});
    table.row({"of it, specular", reflected.specular, 0.0});
    table.row({"transmittance", steady.transmittance->value, steady.transmittance->error});

    tissue.left.beam.current = mm::Signal(100.0).during({0, 0.01});
    mm::MicroMacroSolver<3, mm::FullyImplicit> solver(
        tissue.problem(mm::Mesh::graded(0, 1, 32, 20), mm::split_gauss(32, air.index)),
        {.time_step = 0.1, .tolerance = 1e-4});
    Panel panel{"A pulse of unit energy", "t", "<vf>", Axes::log_y};
    Series& back = panel.add("reflected", Style::line);
    Series& through = panel.add("transmitted", Style::line);
    for (int n = 1; n <= times; ++n) {
      solver.advance_to(0.1 * n);
      const mm::Solution now = solver.solution();
      back.add(now.time(), now.wall_currents(mm::Side::left).outgoing);
      if (now.time() > 1) through.add(now.time(), now.wall_currents(mm::Side::right).outgoing);
    }
    program.save({panel});
  });
}
