#pragma once

#include <Eigen/LU>

#include "micromacro/implicit/upwind_port.hpp"

namespace micromacro::detail {

/// (z M + Sigma_a) rho + D+ <v g> = b,    T_k g_k + v_k D- rho - mu = r_k,    <g> = 0
///
/// with T_k = eps^2 (z M + Sigma_a) + Sigma_s + eps v_k D_up: one cell of a fully implicit stage,
/// given what enters by its ports. mu stands for eps <v D_up g>. As an unknown that imposes
/// <g> = 0, it keeps the steady equations regular in a void.
template <int Order>
  requires ValidOrder<Order>
class ImplicitCell {
 public:
  using Vector = Eigen::Matrix<Complex, Order, 1>;
  using Square = Eigen::Matrix<Complex, Order, Order>;
  // These two depend on Order, so that only programs that use the class pay to compile them.
  using PortValues = Eigen::Matrix<typename Vector::Scalar, Eigen::Dynamic, 1>;
  using Dense = Eigen::Matrix<typename Vector::Scalar, Eigen::Dynamic, Eigen::Dynamic>;
  /// A column for each ordinate and a last one for rho: (r, b) going in, and (g, rho) coming out.
  using Values = Eigen::Matrix<Complex, Order, Eigen::Dynamic>;

  struct Matrices {
    Eigen::Matrix<double, Order, Order> mass, scattering, absorption;
    bool is_upwind;  // its left face
    friend bool operator==(const Matrices&, const Matrices&) = default;
  };

  ImplicitCell(const Slab& slab, const Matrices& cell, Complex z) : transport_(slab.ordinates) {
    const double epsilon = slab.problem.epsilon;
    const Square mass = z * cell.mass + cell.absorption;
    const Square collision = epsilon * epsilon * mass + cell.scattering;
    const CellDerivative<Order> derivative;
    const Square minus = derivative.own(0, 1);
    const Square plus = derivative.own(1, 0);
    Eigen::PartialPivLU<Dense> lu(Order);
    Small<Square, 3> moments{Square::Zero(), Square::Zero(), Square::Zero()};  // <v^n T^-1>
    for (Index k = 0; k < slab.ordinates; ++k) {
      const double v = slab.v[k];
      transport_[k] = invert(lu, collision + epsilon * v * (v >= 0 ? minus : plus));
      double weight = slab.w[k];
      for (int n = 0; n < 3; ++n, weight *= v) moments[n] += weight * transport_[k];
    }
    // Neither diagonal block can be eliminated first: <T^-1> is singular in a steady void.
    Dense system(2 * Order, 2 * Order);
    system << mass - product(plus, product(moments[2], minus)), product(plus, moments[1]),
        -product(moments[1], minus), moments[0];
    inverse_ = Dense(lu.compute(system).inverse());
    content_ = mass.row(0);
    if (cell.is_upwind) factor_upwind(slab);
  }

  /// Solves in place, and writes what leaves by the ports.
  void solve(const Slab& slab, const Complex* entering, Values& u, Complex* leaving) const {
    solve_plain(slab, entering, u, leaving);
    if (responses_.empty()) return;
    const UpwindPort::Pair unknowns = port_.solve(UpwindPort::residual(slab, entering, leaving));
    for (int n = 0; n < 2; ++n) {
      const Response& response = responses_[n];
      u += unknowns[n] * response.values;
      PortValues::Map(leaving, response.leaving.size()) += unknowns[n] * response.leaving;
    }
  }

  /// The matrix from what enters to what leaves.
  [[nodiscard]] Dense scattering(const Slab& slab) const {
    const Index count = 2 * Ports(slab).count;
    Dense result(count, count);
    PortValues unit = PortValues::Zero(count);
    Values u(Order, slab.ordinates + 1);
    for (Index i = 0; i < count; ++i) {
      unit[i] = 1;
      solve(slab, unit.data(), u.setZero(), result.col(i).data());
      unit[i] = 0;
    }
    return result;
  }

 private:
  using Pair = Eigen::Matrix<Complex, 2 * Order, 1>;

  /// To one of the unknowns of an upwind face.
  struct Response {
    Values values;
    PortValues leaving;
  };

  /// With the paper's flux on both faces.
  void solve_plain(const Slab& slab, const Complex* entering, Values& u, Complex* leaving) const {
    const Ports ports(slab);
    const Complex* left = entering;
    const Complex* right = entering + ports.count;
    const Vector b = u.col(slab.ordinates);

    const Vector face_gradient = derivative(Vector::Zero(), left[ports.main], right[ports.extra]);
    Vector mean = Vector::Zero();
    Vector current = Vector::Zero();
    for (Index k = 0; k < slab.ordinates; ++k) {
      const Vector inflow = k < slab.backward
                                ? derivative(Vector::Zero(), 0, right[k])
                                : derivative(Vector::Zero(), left[slab.ordinates - 1 - k], 0);
      const Vector g =
          transport_[k].lazyProduct(Vector(u.col(k) - slab.v[k] * (face_gradient + inflow)));
      u.col(k) = g;
      mean += slab.w[k] * g;
      current += slab.w[k] * slab.v[k] * g;
    }

    Pair known;
    known.template head<Order>() =
        b - derivative(current, trace(current, -1) + left[ports.extra], right[ports.main]);
    known.template tail<Order>() = -mean;
    const Pair found = inverse_.lazyProduct(known);
    const Vector rho = found.template head<Order>();
    const Vector mu = found.template tail<Order>();
    const Vector gradient = derivative(rho, 0, trace(rho, 1));
    u.col(slab.ordinates) = rho;

    Complex right_current = 0;
    for (Index k = 0; k < slab.ordinates; ++k) {
      const Vector g = u.col(k) + transport_[k].lazyProduct(Vector(mu - slab.v[k] * gradient));
      u.col(k) = g;
      right_current += slab.w[k] * slab.v[k] * trace(g, 1);
      const Index mirror = slab.ordinates - 1 - k;
      if (k < ports.main) leaving[k] = slab.problem.epsilon * trace(g, -1);
      if (mirror < ports.main) leaving[ports.count + mirror] = slab.problem.epsilon * trace(g, 1);
    }
    // The cell's balance gives this current with no cancellation, however long the step is.
    leaving[ports.main] = right[ports.main] + (content_.cwiseProduct(rho).sum() - b[0]);
    leaving[ports.extra] = trace(rho, -1);
    leaving[ports.count + ports.main] = trace(rho, 1);
    leaving[ports.count + ports.extra] = right_current;
  }

  void factor_upwind(const Slab& slab) {
    const Ports ports(slab);
    PortValues entering = PortValues::Zero(2 * ports.count);
    Small<UpwindPort::Pair, 2> residuals;
    for (int n = 0; n < 2; ++n) {
      Response response{Values::Zero(Order, slab.ordinates + 1), entering};
      UpwindPort::unit(slab, n, entering.data());
      solve_plain(slab, entering.data(), response.values, response.leaving.data());
      residuals[n] = UpwindPort::residual(slab, entering.data(), response.leaving.data());
      for (Index i = 0; i < ports.main; ++i) response.leaving[i] -= entering[i];
      responses_.push_back(std::move(response));
    }
    port_.factor(residuals[0], residuals[1]);
  }

  static Square invert(Eigen::PartialPivLU<Dense>& lu, const Square& matrix) {
    return Dense(lu.compute(Dense(matrix)).inverse());
  }
  static Square product(const Square& a, const Square& b) { return a.lazyProduct(b); }

  MICROMACRO_INLINE static Small<Complex, Order> modes(const Vector& u) {
    Small<Complex, Order> result;
    std::copy_n(u.data(), Order, &result[0]);
    return result;
  }
  MICROMACRO_INLINE static Complex trace(const Vector& u, int side) {
    return side > 0 ? right_trace(modes(u)) : left_trace(modes(u));
  }
  MICROMACRO_INLINE static Vector derivative(const Vector& u, Complex left, Complex right) {
    return Eigen::Map<const Vector>(&weak_derivative(modes(u), left, right)[0]);
  }

  Buffer<Square> transport_;                              // T^-1
  Eigen::Matrix<Complex, 2 * Order, 2 * Order> inverse_;  // of the system for (rho, mu)
  Vector content_;
  Buffer<Response> responses_;  // none unless the left face is upwind
  UpwindPort port_;
};

}  // namespace micromacro::detail
