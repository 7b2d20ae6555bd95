#pragma once

#include <Eigen/SparseCore>

#include "micromacro/space/field.hpp"

namespace micromacro {

/// What an operator takes for u beyond the mesh: the other end, or the end cell's own trace.
enum class Ends { periodic, own_trace };

namespace detail {

/// The weak derivative of one cell as matrices: `volume` acts on u, and the two vectors lift the
/// values on the faces. `left` is also minus the left trace, and `right` the right trace.
template <int Order>
  requires ValidOrder<Order>
struct CellDerivative {
  using Vector = Eigen::Matrix<double, Order, 1>;
  Eigen::Matrix<double, Order, Order> volume;
  Vector left, right;

  CellDerivative() {
    const auto column = [](int mode, double on_left, double on_right) -> Vector {
      FixedArray<double, Order> u{};
      if (mode >= 0) u[mode] = 1;
      return Vector(&weak_derivative(u, on_left, on_right)[0]);
    };
    for (int j = 0; j < Order; ++j) volume.col(j) = column(j, 0, 0);
    left = column(-1, 1, 0);
    right = column(-1, 0, 1);
  }

  /// The block on the cell's own modes when each face takes that share of the cell's own trace.
  [[nodiscard]] Eigen::Matrix<double, Order, Order> own(double on_left, double on_right) const {
    return volume - on_left * left * left.transpose() + on_right * right * right.transpose();
  }
  /// The blocks on the modes of the neighbours, when a face takes the neighbour's trace.
  [[nodiscard]] Eigen::Matrix<double, Order, Order> previous() const {
    return left * right.transpose();
  }
  [[nodiscard]] Eigen::Matrix<double, Order, Order> next() const {
    return -right * left.transpose();
  }
};

}  // namespace detail

/// (D u, p) = -s (u, p') - s sum over faces of u* [p], which approximates s du/dx. The face value
/// u* is the trace from one side. Unknowns are numbered cell * Order + mode.
template <int Order>
  requires ValidOrder<Order>
class Derivative {
 public:
  /// D-, which takes u* from the left.
  static Derivative minus(Mesh mesh, Ends ends = Ends::periodic) {
    return {std::move(mesh), ends, true, 1};
  }
  /// D+, which takes u* from the right.
  static Derivative plus(Mesh mesh, Ends ends = Ends::periodic) {
    return {std::move(mesh), ends, false, 1};
  }
  /// v d/dx, with u* from the side that the flow comes from.
  static Derivative upwind(Mesh mesh, double v, Ends ends = Ends::periodic) {
    detail::require_between("upwind: v", v, -1, 1);
    return {std::move(mesh), ends, v >= 0, v};
  }

  /// The weak form: entry (i, j) is (D e_j, e_i).
  [[nodiscard]] Eigen::SparseMatrix<double> matrix() const {
    const detail::CellDerivative<Order> cell;
    const Index cells = mesh_.cells();
    std::vector<Eigen::Triplet<double, Index>> entries;
    const auto add = [&](Index row, Index column,
                         const Eigen::Matrix<double, Order, Order>& block) {
      for (int i = 0; i < Order; ++i) {
        for (int k = 0; k < Order; ++k) {
          entries.emplace_back(row * Order + i, column * Order + k, speed_ * block(i, k));
        }
      }
    };
    for (Index j = 0; j < cells; ++j) {
      const Index neighbour = from_left_ ? j - 1 : j + 1;
      if (ends_ == Ends::own_trace && (neighbour < 0 || neighbour == cells)) {
        add(j, j, cell.own(1, 1));
        continue;
      }
      add(j, j, from_left_ ? cell.own(0, 1) : cell.own(1, 0));
      add(j, (neighbour + cells) % cells, from_left_ ? cell.previous() : cell.next());
    }
    Eigen::SparseMatrix<double> result(cells * Order, cells * Order);
    result.setFromTriplets(entries.begin(), entries.end());
    return result;
  }

  /// D u, for a field of this order on this mesh.
  Field operator()(const Field& u) const {
    if (u.order() != Order || u.mesh().cells() != mesh_.cells() ||
        u.mesh().edges() != mesh_.edges()) {
      detail::refuse({"derivative: the field has order ", u.order(), " on ", u.mesh().cells(),
                      " cells; it must have order ", Order, " and the operator's own mesh"});
    }
    Eigen::MatrixXd result(Order, mesh_.cells());
    result.reshaped() = matrix() * u.coefficients().reshaped();
    for (int i = 0; i < Order; ++i) {
      result.row(i).array() /= detail::mode_mass(i) * mesh_.widths().transpose().array();
    }
    return {mesh_, std::move(result)};
  }

 private:
  Derivative(Mesh mesh, Ends ends, bool from_left, double speed)
      : mesh_(std::move(mesh)), ends_(ends), from_left_(from_left), speed_(speed) {}

  Mesh mesh_;
  Ends ends_;
  bool from_left_;
  double speed_;
};

/// The matrix (sigma e_j, e_i). With no sigma, the mass matrix.
template <int Order, RealFunction<double> Weight = double (*)(double)>
  requires ValidOrder<Order>
Eigen::SparseMatrix<double> mass_matrix(
    const Mesh& mesh, Weight sigma = [](double) { return 1.0; }) {
  detail::Projector projector;
  Eigen::SparseMatrix<double> result(mesh.cells() * Order, mesh.cells() * Order);
  result.reserve(Eigen::VectorXi::Constant(result.cols(), Order));
  for (Index j = 0; j < mesh.cells(); ++j) {
    const detail::CellMatrix block =
        projector(mesh, j, sigma, detail::interfaces_of(sigma)).product(Order, mesh.width(j));
    for (int k = 0; k < Order; ++k) {
      for (int i = 0; i < Order; ++i) {
        if (block[k][i] != 0) result.insert(j * Order + i, j * Order + k) = block[k][i];
      }
    }
  }
  result.makeCompressed();
  return result;
}

}  // namespace micromacro
