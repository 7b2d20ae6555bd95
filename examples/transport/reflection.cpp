#include "support/paper_tables.hpp"
#include "support/program.hpp"

using namespace support;

int main(int argc, char** argv) {
  mm::Index cells = 60;
  mm::Index ordinates = 32;
  int order = 4;
  Program program("reflection",
                  "What a pure scatterer reflects and transmits, against Garcia and Siewert's slab "
                  "of 5 mean free paths.",
                  {{"--cells", &cells, "Cells"},
                   {"--ordinates", &ordinates, "Double-Gauss ordinates"},
                   {"--order", &order, "The order"}});
  return program.run(argc, argv, [&] {
    const mm::Quadrature velocities = mm::double_gauss(ordinates);
    Panel exits{"Exit distributions, thickness 5", "|v|", "f", Axes::linear, "set key center"};
    Series& back = exits.add("reflected", Style::line);
    Series& through = exits.add("transmitted", Style::line);
    const mm::Solution slab = mm::steady_state(order, lit_slab(5, cells, velocities));
    for (mm::Index q = 0; 2 * q < ordinates; ++q) {
      back.add(-velocities.nodes()[q], slab.distribution(q)(0));
      through.add(-velocities.nodes()[q], slab.distribution(ordinates - 1 - q)(5));
    }
    Series& marks = exits.add("Garcia and Siewert", Style::points);
    const TextTable table({"|v|", "reflected", "published", "transmitted", "published"}, 8);
    for (const auto& [mu, reflected, transmitted] : published::garcia_siewert) {
      const mm::Solution seen =
          mm::steady_state(order, lit_slab(5, cells, velocities.observing({mu})));
      table.row({mu, show(seen.distribution(ordinates)(0), 6), show(reflected, 6),
                 show(seen.distribution(ordinates + 1)(5), 6), show(transmitted, 6)});
      marks.add(mu, reflected);
      marks.add(mu, transmitted);
    }

    Panel shares{"Shares of the incoming current", "thickness, in mean free paths", "share",
                 Axes::log_log, "set key bottom center"};
    Series& reflection = shares.add("reflected");
    Series& transmission = shares.add("transmitted");
    for (int power = -4; power <= 8; ++power) {
      const double thickness = std::pow(10, power / 2.0);
      const mm::Solution solution = mm::steady_state(order, lit_slab(thickness, cells, velocities));
      const mm::WallCurrents left = solution.wall_currents(mm::Side::left);
      reflection.add(thickness, left.outgoing / left.incoming);
      transmission.add(thickness, solution.wall_currents(mm::Side::right).outgoing / left.incoming);
    }
    program.save({exits, shares});
  });
}
