#include "support/paper_tables.hpp"
#include "support/program.hpp"
#include "support/published_report.hpp"

using namespace support;

int main(int argc, char** argv) {
  mm::Index cells = 120;
  mm::Index ordinates = 128;
  int order = 3;
  Program program(
      "plane_pulse",
      "A flash on the plane x = 0 in a pure scatterer, against Ganapol's values at t = 5.",
      {{"--cells", &cells, "Cells on [0, 6]"},
       {"--ordinates", &ordinates, "Gauss ordinates"},
       {"--order", &order, "The order"}});
  return program.run(argc, argv, [&] {
    // Each ordinate would carry a delta function as a spike. So solve for the scattered particles
    // only; the others, exp(-t) / (2t) on |x| < t, are their source. The front is smoothed over a
    // cell in such a way that the source keeps its integral.
    const mm::Mesh mesh = mm::Mesh::uniform(0, 6, cells);
    const double h = mesh.width(0);
    const auto unscattered = [=](double x, double t) {
      const double near = std::floor(x / h) * h;  // the cell's edge that the front meets first
      if (t <= h) return near == 0 ? std::exp(-t) / (2 * h) : 0;
      return std::exp(-t) / (2 * t) * std::clamp((t - near) / h, 0.0, 1.0);
    };
    const mm::Problem problem{.mesh = mesh,
                              .velocities = mm::gauss_legendre(ordinates),
                              .source = unscattered,
                              .left = mm::reflective(),
                              .right = mm::vacuum()};
    const mm::Scheme scheme{order};
    const mm::Field scattered = solve(scheme, problem, 5).density();
    const mm::Field density =
        mm::Field::project(mesh, order, [&](double x) { return scattered(x) + unscattered(x, 5); });
    program.save({beside_published("The plane pulse at t = 5", scheme.name(), density, "Ganapol",
                                   published::plane_pulse_at_5)});
  });
}
