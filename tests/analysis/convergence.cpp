#include <sstream>

#include "support/common.hpp"

TEST_CASE("The norms have their exact values", "[unit]") {
  const mm::Field zero(mm::Mesh::uniform(0, 2, 3), Eigen::MatrixXd::Zero(1, 3));
  CHECK_THAT(mm::l1_error(zero, [](double x) { return -x * x; }), WithinRel(4.0 / 3, 1e-14));
  CHECK_THAT(mm::max_error(zero, [](double x) { return -x * x; }), WithinRel(4.0, 1e-8));
  CHECK(std::isnan(mm::max_error(zero, [](double x) { return x < 1 ? std::nan("") : 0; })));
}

TEST_CASE("A convergence table prints errors and orders", "[unit]") {
  mm::ConvergenceTable table;
  table.add(10, 0.27, 0.09);
  table.add(30, 0.01, 0.01);
  std::ostringstream out;
  out << table << 0.5;
  CHECK(out.str() ==
        "   cells   error in rho   order  error in <vg>   order\n"
        "      10      2.700e-01       -      9.000e-02       -\n"
        "      30      1.000e-02    3.00      1.000e-02    2.00\n0.5");
}
