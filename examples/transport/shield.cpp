#include <iostream>

#include <micromacro/solver/automatic.hpp>

#include "support/program.hpp"

using namespace support;

int main(int argc, char** argv) {
  double accuracy = 1e-4;
  Program program("shield",
                  "Steel, air and concrete, in cm: the transmittance with its error, on an "
                  "automatic mesh and on a coarse one.",
                  {{"--accuracy", &accuracy, "The relative error to aim for"}});
  return program.run(argc, argv, [&] {
    const mm::Stack wall{.layers = {{.thickness = 15, .scattering = 0.5, .absorption = 0.2},
                                    {.thickness = 15},
                                    {.thickness = 80, .scattering = 0.25, .absorption = 0.08}},
                         .left = mm::inflow_current(1.0)};
    const mm::Answer answer = mm::solve(wall, {.accuracy = accuracy, .relative = true});
    const auto [transmittance, error] = *answer.transmittance;
    if (!answer.is_accurate()) std::cout << answer.shortfall << '\n';

    const mm::Problem coarse =
        wall.problem(mm::Mesh(wall.edges()).refined(10), mm::double_gauss(8));
    const mm::Answer judged = mm::assess(coarse, mm::steady_state<3>(coarse));

    const TextTable table({"mesh", "cells", "transmittance", "its error"});
    table.row({"automatic", answer.solution().mesh().cells(), transmittance, error});
    table.row(
        {"coarse", coarse.mesh.cells(), judged.transmittance->value, judged.transmittance->error});
    Panel panel{"Density in a shield", "x", "ρ", Axes::log_y};
    panel.add("automatic", answer.solution().density());
    panel.add("coarse", judged.solution().density(), Style::points);
    program.save({panel});
  });
}
