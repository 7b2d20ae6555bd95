#include "support/thermal.hpp"

// A few entries of each table. The linear and nonlinear ones are by W. Bennett and R. G. McClarren,
// and that with scattering is by B. Su and G. L. Olson (1997).
namespace {

struct Entry {
  double t, x, radiation, matter;
};

/// Half of an endless slab, cold at first. The source is in `inner`, which ends at x = 0.5.
void check_table(const thermal::Layer& inner, thermal::Layer outer, const mm::Mesh& mesh,
                 Index ordinates, double error, const std::vector<Entry>& entries) {
  outer.thickness = mesh.right() - inner.thickness;
  mm::Solver solver = thermal::make_solver<4>(
      {{{inner, outer}, mm::reflective()}, mesh, mm::double_gauss(ordinates)}, {.tolerance = 1e-4});
  for (const auto& [t, x, radiation, matter] : entries) {
    solver.advance_to(t);
    CAPTURE(t, x);
    CHECK_THAT(solver.density()(x), WithinAbs(radiation, error));
    CHECK_THAT(heat_of(solver).material_energy()(x), WithinAbs(matter, error));
  }
}

thermal::Layer unlit(thermal::Layer layer) {
  layer.source = 0.0;
  return layer;
}

mm::Mesh thin_mesh() { return mm::Mesh::regions(0, {{0.5, 6, 0.2}, {2, 10, 10}, {24, 14, 12}}); }

}  // namespace

TEST_CASE("The thin tables of Bennett and McClarren are met", "[accuracy]") {
  thermal::Layer layer{0.5, 1.0, thermal::power_law(1, 4)};
  layer.source_on.until = 10;
  layer.source = 1.0;
  check_table(layer, unlit(layer), thin_mesh(), 32, 1e-4,
              {{0.31623, 0.1, 0.275294, 0.040935},
               {3.16228, 1, 0.275396, 0.175192},
               {10, 0.01, 2.235815, 2.111923},
               {10, 1.77828, 0.450163, 0.386884},
               {31.6228, 0.75, 0.665459, 0.678498}});
  layer.energy = thermal::heat_capacity(0.03 / 0.0137225);
  check_table(layer, unlit(layer), thin_mesh(), 32, 1e-4,
              {{0.31623, 0.1, 0.271108, 0.045121},
               {3.16228, 1, 0.124305, 0.214491},
               {10, 0.01, 1.96832, 2.57461},
               {10, 1.77828, 0.120054, 0.471906},
               {31.6228, 0.75, 0.246543, 1.56071}});
  layer.energy = thermal::power_law(1, 4);
  layer.source = [](double x) { return std::exp(-4 * x * x); };
  check_table(layer, layer, thin_mesh(), 16, 1e-4,
              {{0.31623, 0.1, 0.255181, 0.038593},
               {3.16228, 1, 0.267122, 0.175481},
               {10, 0.01, 1.956705, 1.847977}});
}

TEST_CASE("The thick table of Bennett and McClarren is met", "[accuracy]") {
  const thermal::Layer layer{.thickness = 0.5,
                             .opacity = 800.0,
                             .energy = thermal::power_law(1, 4),
                             .source = 800.0,
                             .source_on = {0, 0.0125}};
  check_table(layer, unlit(layer), mm::Mesh::regions(0, {{0.5, 14, 0.1}, {1.5, 18, 16}}), 4, 1e-4,
              {{0.3, 0.4053, 4.999998, 4.999998},
               {3, 0.4632, 4.256673, 4.256925},
               {3, 0.5789, 0.063798, 0.063722},
               {30, 0.2895, 4.850729, 4.850742},
               {30, 0.6947, 0.203932, 0.203916}});
}

TEST_CASE("The table of Su and Olson with half scattering is met", "[accuracy]") {
  const thermal::Layer layer{.thickness = 0.5,
                             .opacity = 0.5,
                             .energy = thermal::power_law(1, 4),
                             .scattering = 0.5,
                             .source = 1.0,
                             .source_on = {0, 10}};
  check_table(layer, unlit(layer), thin_mesh(), 32, 6e-4,
              {{0.31623, 0.1, 0.29365, 0.02253},
               {3.16228, 1, 0.33319, 0.14829},
               {10, 0.01, 2.26474, 2.00183},
               {10, 1.77828, 0.48739, 0.36629},
               {31.6228, 0.75, 0.66146, 0.68851}});
}
