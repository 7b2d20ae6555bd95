#include "support/random_problem.hpp"

namespace {

template <int Order>
  requires mm::ValidOrder<Order>
void check_derivatives() {
  using Derivative = mm::Derivative<Order>;
  CAPTURE(Order);
  Random random(22);
  const mm::Mesh mesh = random_mesh(random, 6);

  // Exact on a polynomial.
  const mm::Field u =
      mm::Field::project(mesh, Order, [](double x) { return std::pow(1 + x, Order - 1); });
  const auto slope = [](double x) { return (Order - 1) * std::pow(1 + x, Order - 2); };
  CHECK(mm::max_error(Derivative::minus(mesh, mm::Ends::own_trace)(u), slope) < 1e-10);
  CHECK(mm::max_error(Derivative::plus(mesh, mm::Ends::own_trace)(u), slope) < 1e-10);

  // Conservative, and D+ is minus the adjoint of D-.
  CHECK_THAT(Derivative::minus(mesh)(u).integral(), WithinAbs(0, 1e-13));
  const Eigen::MatrixXd minus = Derivative::minus(mesh).matrix();
  const Eigen::MatrixXd plus = Derivative::plus(mesh).matrix();
  CHECK(largest(plus + minus.transpose()) == 0);

  // Upwinding takes |v| / 2 times the squared jump, here the one at the periodic face.
  const Eigen::VectorXd modes = u.coefficients().reshaped();
  const double jump = std::pow(2, Order - 1) - 1;
  for (const double v : {-0.5, 0.25}) {
    CHECK_THAT(modes.dot(Derivative::upwind(mesh, v).matrix() * modes),
               WithinAbs(std::abs(v) / 2 * jump * jump, 1e-11));
  }

  const auto weight = [](double x) { return 1 + x; };
  CHECK_THAT(modes.dot(mm::mass_matrix<Order>(mesh, weight) * modes),
             WithinRel((std::pow(4, Order) - 1) / (2 * Order), 1e-13));
}

}  // namespace

TEST_CASE("The DG derivatives are exact and conservative and adjoint", "[unit]") {
  check_derivatives<1>();
  check_derivatives<2>();
  check_derivatives<5>();
}

TEST_CASE("A derivative refuses a field of another mesh or order", "[unit]") {
  const mm::Field u(mm::Mesh::uniform(0, 2, 4), Eigen::MatrixXd::Ones(2, 4));
  CHECK_THAT(refusal([&] { return mm::Derivative<2>::plus(mm::Mesh::uniform(0, 1, 4))(u); }),
             mentions("the operator's own mesh"));
  CHECK_THAT(refusal([&] { return mm::Derivative<1>::plus(u.mesh())(u); }), mentions("order 2"));
}
