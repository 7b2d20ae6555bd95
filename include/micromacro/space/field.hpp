#pragma once

#include "micromacro/space/projector.hpp"

namespace micromacro {

/// Something to call with the given number of doubles, which returns a number.
template <class F, class... Arguments>
concept RealFunction = std::is_invocable_r_v<double, F&, Arguments...>;

namespace detail {

/// Whether F is a function of that many numbers.
template <class F, int Count>
concept Takes = (Count == 0 && RealFunction<F>) || (Count == 1 && RealFunction<F, double>) ||
                (Count == 2 && RealFunction<F, double, double>) ||
                (Count == 3 && RealFunction<F, double, double, double>) ||
                (Count == 4 && RealFunction<F, double, double, double, double>);

/// A function of the wrong number of arguments. A constructor takes it only to say what is allowed.
template <class F, int Least, int Most>
concept OtherFunction =
    !std::convertible_to<F, double> &&
    !(Takes<F, Least> || Takes<F, (Least + Most) / 2> ||
      Takes<F, Most>)&&(Takes<F, 0> || Takes<F, 1> || Takes<F, 2> || Takes<F, 3> || Takes<F, 4>);

template <class F>
inline constexpr bool never = false;

}  // namespace detail

/// u(x) = sum_i c(i, j) P_i(y) in cell j, with Legendre polynomials P_i and y in [-1, 1].
class Field {
 public:
  /// `coefficients` has a row for each mode and a column for each cell.
  Field(Mesh mesh, Eigen::MatrixXd coefficients)
      : mesh_(std::move(mesh)), coefficients_(std::move(coefficients)) {
    detail::require_between("field: rows of coefficients", coefficients_.rows(), 1, limits::order);
    detail::require_between("field: columns of coefficients", coefficients_.cols(), mesh_.cells(),
                            mesh_.cells());
  }

  /// The L2 projection of u(x) on polynomials of degree order - 1, integrated adaptively.
  static Field project(const Mesh& mesh, int order, RealFunction<double> auto&& u) {
    detail::require_between("order", order, 1, limits::order);
    detail::Projector projector;
    Eigen::MatrixXd coefficients(order, mesh.cells());
    for (Index j = 0; j < mesh.cells(); ++j) {
      const detail::CellModes modes = projector(mesh, j, u, detail::interfaces_of(u)).modes(order);
      for (int i = 0; i < order; ++i) coefficients(i, j) = modes[i];
    }
    return {mesh, std::move(coefficients)};
  }

  /// The exact L2 projection on another mesh, which must lie within this one.
  [[nodiscard]] Field projected(const Mesh& mesh, int order) const {
    detail::require_between("order", order, 1, limits::order);
    const auto rule = detail::gauss_rule(limits::order);
    Eigen::MatrixXd result = Eigen::MatrixXd::Zero(order, mesh.cells());
    for (Index j = 0; j < mesh.cells(); ++j) {
      const Index last = mesh_.locate(mesh.edge(j + 1));
      for (Index k = mesh_.locate(mesh.edge(j)); k <= last; ++k) {
        const double from = std::max(mesh.edge(j), mesh_.edge(k));
        const double to = std::min(mesh.edge(j + 1), mesh_.edge(k + 1));
        const double share = (to - from) / (mesh.edge(j + 1) - mesh.edge(j));
        for (const auto& [node, weight] : rule) {
          const double offset = (to - from) * (1 + node) / 2;
          const double sample = share * weight * in_cell(k, local(mesh_, k, from, offset));
          detail::Legendre basis(local(mesh, j, from, offset));
          for (int i = 0; i < order; ++i, basis.raise()) {
            result(i, j) += (2 * i + 1) * sample * basis.value();
          }
        }
      }
    }
    return {mesh, std::move(result)};
  }

  /// The value at x; on an inner edge, the limit from the right.
  double operator()(double x) const {
    const Index j = mesh_.locate(x);
    return in_cell(j, local(mesh_, j, x, 0));
  }

  /// The value in cell j at y in [-1, 1].
  [[nodiscard]] double in_cell(Index j, double y) const {
    detail::require_between("field: cell", j, 0, mesh_.cells() - 1);
    double value = 0;
    detail::Legendre basis(y);
    for (int i = 0; i < order(); ++i, basis.raise()) value += coefficients_(i, j) * basis.value();
    return value;
  }

  [[nodiscard]] Eigen::VectorXd cell_averages() const { return coefficients_.row(0); }

  [[nodiscard]] double integral() const {
    double total = 0;
    for (Index j = 0; j < mesh_.cells(); ++j) total += mesh_.width(j) * coefficients_(0, j);
    return total;
  }

  /// The integral of u^2.
  [[nodiscard]] double squared_norm() const {
    double total = 0;
    for (Index j = 0; j < mesh_.cells(); ++j) {
      for (int i = 0; i < order(); ++i) {
        total += mesh_.width(j) * detail::mode_mass(i) * coefficients_(i, j) * coefficients_(i, j);
      }
    }
    return total;
  }

  [[nodiscard]] int order() const { return static_cast<int>(coefficients_.rows()); }
  [[nodiscard]] const Eigen::MatrixXd& coefficients() const& { return coefficients_; }
  [[nodiscard]] const Mesh& mesh() const& { return mesh_; }
  // A temporary, such as solver.density(), hands out copies so that nothing dangles.
  [[nodiscard]] Eigen::MatrixXd coefficients() && { return coefficients_; }
  [[nodiscard]] Mesh mesh() && { return mesh_; }

 private:
  /// y at x + offset. The two are added last, since x may be far larger than the cell.
  static double local(const Mesh& mesh, Index j, double x, double offset) {
    return 2 * (x - mesh.edge(j) + offset) / (mesh.edge(j + 1) - mesh.edge(j)) - 1;
  }

  Mesh mesh_;
  Eigen::MatrixXd coefficients_;
};

}  // namespace micromacro
