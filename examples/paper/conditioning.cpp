#include <Eigen/IterativeLinearSolvers>

#include <micromacro/analysis/conditioning.hpp>

#include "support/problems.hpp"
#include "support/program.hpp"
#include "support/random.hpp"

using namespace support;

namespace {

/// The iterations of plain conjugate gradients on a random right-hand side.
double iterations(const Eigen::SparseMatrix<double>& matrix, double tolerance) {
  Random random(1);
  Eigen::VectorXd b(matrix.rows());
  for (double& entry : b) entry = random.uniform(-1, 1);
  Eigen::ConjugateGradient<Eigen::SparseMatrix<double>, Eigen::Lower, Eigen::IdentityPreconditioner>
      solver(matrix);
  solver.setTolerance(tolerance).setMaxIterations(100 * matrix.rows());
  b = solver.solve(b).eval();
  return static_cast<double>(solver.iterations());
}

template <int Order>
  requires mm::ValidOrder<Order>
void add_order(const TextTable& table, double epsilon, const std::vector<mm::Index>& meshes,
               double tolerance, Panel& numbers, Panel& counts) {
  const std::string name = mm::Scheme{Order}.name();
  Series& number = numbers.add(name);
  Series& bound = numbers.add(Order == 1 ? "the paper's bounds" : "", Style::reference);
  Series& count = counts.add(name);
  for (const mm::Index cells : meshes) {
    const mm::Problem problem = smooth(cells, epsilon);
    const double c = mm::ImexBdf<Order>::coefficients().c *
                     mm::published_time_step<Order, mm::Strategy3>(problem);
    const Eigen::SparseMatrix<double> matrix = mm::schur_matrix<Order>(problem, c);
    const auto x = static_cast<double>(cells);
    number.add(x, mm::condition_number(matrix));
    bound.add(x, mm::condition_bound<Order>(problem, c));
    count.add(x, iterations(matrix, tolerance));
    table.row({name, epsilon, cells, number.y.back(), bound.y.back(), count.y.back()});
  }
}

}  // namespace

int main(int argc, char** argv) {
  std::vector<mm::Index> meshes{20, 40, 80, 160};
  double tolerance = 1e-10;
  Program program("conditioning",
                  "The condition number of H at the paper's step, its bound, and the iterations of "
                  "conjugate gradients.",
                  {{"--cells", &meshes, "Meshes"},
                   {"--tolerance", &tolerance, "The relative residual to reach"}});
  return program.run(argc, argv, [&] {
    const TextTable table({"scheme", "epsilon", "cells", "condition", "bound", "iterations"});
    std::vector<Panel> panels;
    for (const double epsilon : {0.5, 1e-6}) {
      const std::string settings = "set key below; set logscale x 2; set format x '%g'";
      Panel numbers{"Conditioning, ε = " + show(epsilon), "cells", "condition number of H",
                    Axes::log_log, settings};
      Panel counts{"Conjugate gradients, ε = " + show(epsilon), "cells", "iterations",
                   Axes::log_log, settings};
      for (const auto add : {add_order<1>, add_order<2>, add_order<3>})
        add(table, epsilon, meshes, tolerance, numbers, counts);
      panels.insert(panels.end(), {numbers, counts});
    }
    program.save(panels, 2);
  });
}
