#include <Eigen/LU>

#include "support/paper_tables.hpp"
#include "support/program.hpp"

using namespace support;

namespace {

/// f at v = 1 by backward Euler and first-order upwinding on f itself, with no micro-macro split.
mm::Field plain_upwind(const mm::Problem& problem,
                       const std::function<double(double, double)>& initial, double dt, int steps) {
  const mm::Mesh& mesh = problem.mesh;
  const mm::Index n = mesh.cells();
  const double epsilon = problem.epsilon;
  Eigen::MatrixXd system = Eigen::MatrixXd::Identity(2 * n, 2 * n);
  Eigen::VectorXd f(2 * n);
  for (const mm::Index q : {0, 1}) {
    const double v = problem.velocities.nodes()[q];
    system.block(q * n, q * n, n, n) +=
        dt / (epsilon * mesh.width(0)) * mm::Derivative<1>::upwind(mesh, v).matrix();
    system.block(q * n, q * n, n, n).diagonal().array() += dt / (2 * epsilon * epsilon);
    system.block(q * n, (1 - q) * n, n, n).diagonal().array() -= dt / (2 * epsilon * epsilon);
    f.segment(q * n, n) =
        mm::Field::project(mesh, 1, [&](double x) { return initial(x, v); }).cell_averages();
  }
  const Eigen::PartialPivLU<Eigen::MatrixXd> lu(system);
  for (int step = 0; step < steps; ++step) f = lu.solve(f).eval();
  return {mesh, f.tail(n).transpose()};
}

}  // namespace

int main(int argc, char** argv) {
  mm::Index cells = 80;
  std::vector<double> epsilons{0.5, 1e-6};
  Program program("not_ap",
                  "The appendix: an implicit upwind scheme is stable but misses the diffusion "
                  "limit, which Strategy 3 finds.",
                  {{"--cells", &cells, "Cells on [-pi, pi]"},
                   {"--epsilon", &epsilons, "Knudsen numbers, up to 0.5"}});
  return program.run(argc, argv, [&] {
    require_between("--cells", cells, 1, 2000);
    const mm::Mesh mesh = mm::Mesh::uniform(-std::numbers::pi, std::numbers::pi, cells);
    const int steps = static_cast<int>(std::ceil(1 / mesh.width(0)));
    const TextTable table({"epsilon", "L1 error, upwind", "L1 error, ours"});
    std::vector<Panel> panels;
    for (const double epsilon : epsilons) {
      require_between("--epsilon", epsilon, 1e-7, 0.5);
      const double rate = -2 / (1 + std::sqrt(1 - 4 * epsilon * epsilon));
      const auto initial = [&](double x, double v) {
        return std::sin(x) / rate + epsilon * v * std::cos(x);
      };
      const auto exact = [&](double x) { return std::exp(rate) * initial(x, 1); };
      const mm::Problem problem{
          .mesh = mesh, .velocities = mm::telegraph(), .epsilon = epsilon, .initial = initial};
      const mm::Field upwind = plain_upwind(problem, initial, 1.0 / steps, steps);
      const mm::Field ours = solve({1}, problem, 1).distribution(1);
      table.row({epsilon, mm::l1_error(upwind, exact), mm::l1_error(ours, exact)});
      Panel& panel =
          panels.emplace_back("Telegraph equation, ε = " + show(epsilon), "x", "f at v = 1, t = 1");
      panel.add("implicit upwind", upwind, Style::points);
      panel.add("BDF1-DG1-S3", ours, Style::points);
      panel.add("exact", exact, mesh.left(), mesh.right());
    }
    program.save(panels);
  });
}
