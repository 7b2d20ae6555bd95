#include <micromacro/analysis/conditioning.hpp>

#include "support/random_problem.hpp"

namespace {

template <int Order>
  requires mm::ValidOrder<Order>
void check_conditioning() {
  const auto condition = [](Index cells, double epsilon) {
    mm::Problem problem = support::smooth(cells, epsilon);
    problem.absorption = 0.5;
    const double c = mm::ImexBdf<Order>::coefficients().c *
                     mm::published_time_step<Order, mm::Strategy3>(problem);
    const Eigen::SparseMatrix<double> h = mm::schur_matrix<Order>(problem, c);
    const Eigen::MatrixXd dense = h;
    CAPTURE(Order, cells, epsilon);
    CHECK(largest(dense - dense.transpose()) <= 1e-14 * largest(dense));
    CHECK(dense.llt().info() == Eigen::Success);
    const double number = mm::condition_number(h);
    CHECK(number <= mm::condition_bound<Order>(problem, c));
    return number;
  };
  CHECK_THAT(std::log2(condition(160, 0.5) / condition(80, 0.5)), WithinAbs(0, 0.1));
  CHECK_THAT(std::log2(condition(160, 1e-6) / condition(80, 1e-6)), WithinAbs(1, 0.1));
}

}  // namespace

TEST_CASE("H is positive definite and obeys the bound and is O(1) or O(1/h) conditioned",
          "[stability]") {
  check_conditioning<1>();
  check_conditioning<2>();
  check_conditioning<3>();
}

TEST_CASE("The condition number of first order has its closed form", "[unit]") {
  const mm::Problem problem{.mesh = mm::Mesh::uniform(0, 1, 10), .epsilon = 0.3};
  const double c = 0.2;
  CHECK_THAT(mm::condition_number(mm::schur_matrix<1>(problem, c)),
             WithinRel(1 + 4 * c * c / 3 / (0.01 * (0.09 + c)), 1e-12));
  const Eigen::MatrixXd shear{{1, 1}, {0, 1}};
  CHECK_THAT(mm::condition_number(shear.sparseView()), WithinRel(1 + std::numbers::phi, 1e-14));
  CHECK_THAT(refusal([] { return mm::condition_bound<1>(support::cold_slab(4, 1), 1); }),
             mentions("must be periodic"));
}

TEST_CASE("SchurComplement inverts the matrix H with every kind of wall", "[unit]") {
  Random random(32);
  for (int trial = 0; trial < 40; ++trial) {
    const mm::Problem problem = random_problem(random, pick<Index>(random, {1, 2, 3, 7, 33}), 1e-3,
                                               {mm::Wall::upwind, mm::Wall::close_loop});
    const double c = random.log_uniform(1e-4, 1e-2);
    Eigen::VectorXd b(3 * problem.mesh.cells());
    for (double& entry : b) entry = random.uniform(-1, 1);
    const Eigen::MatrixXd h = mm::schur_matrix<3>(problem, c);
    const Eigen::VectorXd x = mm::SchurComplement<3>(problem, c).solve(b);
    CAPTURE(trial, problem.left.kind, problem.right.kind);
    CHECK(largest(h * x - b) < 1e-12 * largest(h) * largest(x));
  }
}
