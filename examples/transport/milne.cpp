#include "support/names.hpp"
#include "support/paper_tables.hpp"
#include "support/program.hpp"

using namespace support;

int main(int argc, char** argv) {
  mm::Index cells = 20;
  int order = 3;
  double epsilon = 1e-3;
  Program program("milne",
                  "The inflow f = |v| makes a boundary layer that the mesh cannot see. What each "
                  "wall leaves in the interior.",
                  {{"--cells", &cells, "Cells on [0, 1]"},
                   {"--order", &order, "The order"},
                   {"--epsilon", &epsilon, "The Knudsen number of the profile"}});
  return program.run(argc, argv, [&] {
    const auto coarse = [&](double knudsen, mm::Wall wall) {
      return mm::steady_state(order, milne(mm::Mesh::uniform(0, 1, cells), knudsen, wall))
          .density();
    };
    const auto resolved = [](double knudsen) {
      return mm::steady_state(5, milne(wall_mesh(1, 160, 20 / knudsen), knudsen, mm::Wall::upwind))
          .density();
    };
    Panel profile{"ε = " + show(epsilon) + ", near the left wall", "x", "ρ", Axes::linear,
                  "set xrange [0:0.15]; set key bottom"};
    Panel errors{"At x = 0.5, against a resolved run", "ε", "error in ρ", Axes::log_log,
                 "set key center left"};
    const TextTable table({"wall", "rho(0.5)", "from Hopf's 0.710446"});
    for (const auto& [name, wall] : names_of(mm::Wall{})) {
      const mm::Field density = coarse(epsilon, wall);
      table.row({name, show(density(0.5), 7), show(density(0.5) - published::hopf_constant, 2)});
      profile.add(name, density);
      Series& error = errors.add(name);
      for (int power = 0; power >= -12; --power) {
        const double knudsen = std::pow(10, power / 2.0);
        error.add(knudsen, std::abs(coarse(knudsen, wall)(0.5) - resolved(knudsen)(0.5)));
      }
    }
    profile.add("resolved", resolved(epsilon), Style::reference);
    program.save({profile, errors});
  });
}
