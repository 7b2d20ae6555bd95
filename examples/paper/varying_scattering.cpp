#include "support/paper_report.hpp"
#include "support/program.hpp"

using namespace support;

int main(int argc, char** argv) {
  int rows = 4;
  int order = 3;
  mm::Index cells = 80;
  std::vector<double> epsilons{0.5, 1e-2, 1e-6};
  Program program(
      "varying_scattering",
      "Example 2: varying scattering and a source. The paper's table, and profiles at t = 1.",
      {{"--rows", &rows, "The most meshes of each block of the table"},
       {"--order", &order, "The order of the profiles"},
       {"--cells", &cells, "The cells of the profiles"},
       {"--epsilon", &epsilons, "The Knudsen numbers of the profiles"}});
  return program.run(argc, argv, [&] {
    Panel profiles{"Example 2 at t = 1", "x", "ρ"};
    for (const double epsilon : epsilons) {
      profiles.add("ε = " + show(epsilon),
                   solve({order}, varying_scattering(cells, epsilon), 1).density());
    }
    program.save(std::vector{profiles} +
                 reproduce("Example 2", varying_scattering_table(), 1e-3, rows));
  });
}
