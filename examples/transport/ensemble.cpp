#include <micromacro/parallel/ensemble.hpp>

#include "support/paper_tables.hpp"
#include "support/program.hpp"
#include "support/random.hpp"
#include "support/stopwatch.hpp"

using namespace support;

namespace {

/// Ten layers whose scattering is drawn from 0.1 to 100. The case's number is the seed, so the
/// result does not depend on the rank.
mm::Problem random_slab(mm::Index number, mm::Index cells) {
  Random random(static_cast<std::uint64_t>(number));
  std::vector<double> interfaces;
  std::vector<double> scattering{random.log_uniform(0.1, 100)};
  for (int layer = 1; layer < 10; ++layer) {
    interfaces.push_back(layer / 10.0);
    scattering.push_back(random.log_uniform(0.1, 100));
  }
  mm::Problem problem = cold_slab(cells, 0.5);
  problem.scattering = mm::Piecewise(interfaces, scattering);
  return problem;
}

Panel statistics(const std::vector<mm::Outcome>& outcomes, const mm::Mesh& mesh) {
  Eigen::ArrayXXd sums = Eigen::ArrayXXd::Zero(mesh.cells(), 2);
  double count = 0;
  for (const mm::Outcome& outcome : outcomes) {
    if (outcome.error) {
      std::cout << "case " << &outcome - outcomes.data() << " failed: " << *outcome.error << '\n';
      continue;
    }
    const Eigen::Map<const Eigen::ArrayXd> density(outcome.values.data(), mesh.cells());
    sums.col(0) += density;
    sums.col(1) += density.square();
    ++count;
  }
  if (count == 0) throw std::runtime_error("no case gave a result");
  const Eigen::ArrayXd mean = sums.col(0) / count;
  const Eigen::ArrayXd spread = (sums.col(1) / count - mean.square()).max(0).sqrt();
  const TextTable table({"x", "mean rho", "spread"}, 8);
  for (mm::Index j = 0; j < mesh.cells(); j += 1 + mesh.cells() / 10)
    table.row({mesh.centre(j), mean[j], spread[j]});
  Panel panel{show(count, 9) + " random slabs at t = 2", "x", "ρ"};
  for (const int side : {0, 1, -1}) {
    Series& curve = panel.add(side == 0  ? "mean"
                              : side > 0 ? "one standard deviation"
                                         : "",
                              side == 0 ? Style::line : Style::reference);
    for (mm::Index j = 0; j < mesh.cells(); ++j)
      curve.add(mesh.centre(j), mean[j] + side * spread[j]);
  }
  return panel;
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  mm::Index cases = 200;
  mm::Index cells = 100;
  Program program(
      "ensemble", "The mean and spread of rho over random slabs. Run it with mpirun -n 2.",
      {{"--cases", &cases, "Slabs"}, {"--cells", &cells, "Cells, best a multiple of 10"}});
  const int status = program.run(argc, argv, [&] {
    const Stopwatch watch;
    const std::vector<mm::Outcome> outcomes = mm::run_ensemble(cases, [&](mm::Index number) {
      return solve({3}, random_slab(number, cells), 2).density().cell_averages();
    });
    if (rank != 0) return;
    std::cout << "seconds: " << watch.seconds() << '\n';
    program.save({statistics(outcomes, mm::Mesh::uniform(0, 1, cells))});
  });
  MPI_Finalize();
  return status;
}
