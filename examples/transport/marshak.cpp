#include <micromacro/thermal/thermal.hpp>

#include "support/program.hpp"

using namespace support;

int main(int argc, char** argv) {
  int cells = 40;
  Program program("marshak",
                  "A Marshak wave, in GJ, keV, cm and ns: a black body heats cold matter, which "
                  "grows clearer as it warms.",
                  {{"--cells", &cells, "The number of cells"}});
  return program.run(argc, argv, [&] {
    const mm::thermal::Stack stack{.layers = {{.thickness = 0.2,
                                               .opacity = mm::thermal::power_law(300, -3),
                                               .energy = mm::thermal::heat_capacity(0.3),
                                               .temperature = 1e-3}},
                                   .left = mm::thermal::black_body(1.0),
                                   .speed = 29.98,
                                   .radiation_constant = 0.01372};
    mm::Solver solver = mm::thermal::make_solver<3>(
        {stack, mm::Mesh::uniform(0, 0.2, cells), mm::double_gauss(8)}, {.tolerance = 1e-2});

    const TextTable table({"t", "T(0.08)", "energy"});
    Panel wave{"A Marshak wave", "x", "T"};
    for (const double t : {1.0, 4.0, 10.0}) {
      solver.advance_to(t);
      const mm::Field temperature = mm::thermal::Solution(solver.solution()).temperature();
      table.row({t, temperature(0.08), solver.balance().content});
      wave.add("t = " + show(t), temperature);
    }
    program.save({wave});
  });
}
