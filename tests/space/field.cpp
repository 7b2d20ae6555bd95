#include "support/random_problem.hpp"

TEST_CASE("A field holds a polynomial of its degree exactly", "[unit]") {
  Random random(21);
  for (int order = 1; order <= 5; ++order) {
    const auto u = [&](double x) { return order * std::pow(x, order - 1); };
    const mm::Field field = mm::Field::project(random_mesh(random, 5), order, u);
    CHECK(mm::max_error(field, u) < 1e-13);
    CHECK(mm::max_error(field.projected(random_mesh(random, 8), 5), u) < 1e-12);
    CHECK_THAT(field.integral(), WithinRel(1.0, 1e-14));
    CHECK_THAT(field.squared_norm(), WithinRel(order * order / (2.0 * order - 1), 1e-14));
  }
}

TEST_CASE("Projecting a field with jumps on another mesh keeps its integral", "[unit]") {
  const mm::Field step =
      mm::Field::project(mm::Mesh::uniform(0, 1, 4), 2, mm::Piecewise({0.25}, {4, 1}));
  CHECK(step(0.25) == 1);
  const mm::Field coarse = step.projected(mm::Mesh::uniform(0, 1, 3), 1);
  CHECK_THAT(coarse.integral(), WithinRel(1.75, 1e-15));
  CHECK_THAT(coarse.cell_averages()[0], WithinRel(3.25, 1e-15));
}

TEST_CASE("A field refuses coefficients and points that do not fit its mesh", "[unit]") {
  const mm::Mesh mesh = mm::Mesh::uniform(0, 1, 4);
  CHECK_THAT(refusal([&] { return mm::Field(mesh, Eigen::MatrixXd::Zero(2, 3)); }),
             mentions("columns of coefficients = 3"));
  const mm::Field field(mesh, Eigen::MatrixXd::Zero(2, 4));
  CHECK_THAT(refusal([&] { return field(-0.1); }), mentions("x = -0.1 is outside"));
  CHECK_THAT(refusal([&] { return field.in_cell(4, 0); }), mentions("cell = 4"));
}
