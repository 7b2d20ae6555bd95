#pragma once

#include "micromacro/discrete/slab.hpp"

namespace micromacro::detail {

/// What crosses one face of a cell in a fully implicit stage. Ports 0, 1, ... carry epsilon g of
/// the ordinate pairs, and two more carry rho and the current J:
///
///                 enters left   leaves left   enters right   leaves right
///     main        rho           J             J              own rho
///     extra       jump in J     own rho       jump in rho    own J
///
/// A jump is the value on the face less the cell's own trace. Only a wall makes one.
struct Ports {
  explicit Ports(const Slab& slab) : main(slab.forward()), extra(main + 1), count(main + 2) {}
  Index main, extra, count;
};

/// The equations of the two walls, as rows that act on (enters left, enters right, leaves left,
/// leaves right). On an open wall s, the data of row s * count + i are the inflow of pair i.
/// It is a template so that only the programs that call it pay to compile it.
template <std::derived_from<Eigen::MatrixXd> Matrix = Eigen::MatrixXd>
Matrix implicit_wall_equations(const Slab& slab) {
  using Form = Eigen::Matrix<typename Matrix::Scalar, 1, Eigen::Dynamic>;
  const Ports ports(slab);
  const auto in = [&](int s, Index i) -> Form {
    return Form::Unit(4 * ports.count, s * ports.count + i);
  };
  const auto out = [&](int s, Index i) -> Form { return in(2 + s, i); };
  const PerWall<Form> own_density{out(0, ports.extra), out(1, ports.main)};
  const PerWall<Form> density{in(0, ports.main), own_density[1] + in(1, ports.extra)};
  const PerWall<Form> current{out(0, ports.main), in(1, ports.main)};
  const PerWall<Form> own_current{current[0] - in(0, ports.extra), out(1, ports.extra)};

  Matrix equations(2 * ports.count, 4 * ports.count);
  for (int s = 0; s < 2; ++s) {
    Form on_density = density[s] - own_density[slab.is_periodic() ? 1 : s];
    Form on_current = current[s];
    Form mean_excess = Form::Zero(4 * ports.count);  // <f> - rho on the wall
    Form gain = mean_excess;                         // incoming - outgoing
    for (Index i = 0; i < ports.main; ++i) {
      equations.row(s * ports.count + i) =
          in(s, i) + (slab.is_open(s) ? density[s] : Form(-out(slab.is_periodic() ? 1 - s : s, i)));
      gain -= slab.w[i] * slab.v[i] * (in(s, i) - out(s, i));
      mean_excess += slab.w[slab.leaving(s, i)] * (own_density[s] + out(s, i) - density[s]);
      if (i < slab.backward) mean_excess += slab.w[i] * in(s, i);
    }
    if (slab.is_periodic()) {
      on_current = current[s] - own_current[0];
    } else if (slab.is_close_loop(s)) {
      on_density = mean_excess;
      on_current = current[s] - own_current[s] - s * (own_density[s] - density[s]);
    } else if (slab.is_open(s)) {
      on_current = inward(s) * slab.problem.epsilon * current[s] - gain;
    }
    equations.row(s * ports.count + ports.main) = on_density;
    equations.row(s * ports.count + ports.extra) = on_current;
  }
  return equations;
}

}  // namespace micromacro::detail
