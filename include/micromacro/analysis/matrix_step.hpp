#pragma once

#include <Eigen/SparseCholesky>

#include "micromacro/analysis/matrix_form.hpp"
#include "micromacro/model/solution.hpp"
#include "micromacro/strategy/rules.hpp"

namespace micromacro {

/// L (rho, g_1, ..., g_Nv) = (b_0, b_1, ..., b_Nv)
///
/// One step as Section 4 of the paper writes it, to be read beside it or copied and changed. It is
/// for a multistep scheme whose implicit terms are at the new level alone, as in IMEX-BDF. The
/// solver gives the same numbers from its own kernel, several times sooner.
class MatrixStep {
 public:
  MatrixStep(MatrixForm form, const ImexMultistep& table, double dt)
      : form_(std::move(form)), table_(checked(table)), dt_(dt), c_(dt * table.c[table.steps]) {
    detail::require_positive("dt", dt);
    theta_inverse_ = form_.Theta_inverse(c_);
    schur_.compute(form_.H(c_));
  }

  /// `history` has the last s levels, oldest first and dt apart. It loses the oldest, and gains the
  /// new one at its end.
  void advance(std::vector<DiscreteState>& history) {
    const Partition& implicit = form_.partition;
    const Problem& problem = form_.problem;
    const double epsilon = problem.epsilon;
    const Eigen::VectorXd& v = problem.velocities.nodes();
    const Eigen::VectorXd wv = problem.velocities.weights().cwiseProduct(v);
    require_history(history);
    add_up(history, table_.a, 1, past_);        // sum_k a_k u_k
    add_up(history, table_.b, dt_, explicit_);  // dt sum_k b_k u_k
    const double time = history.back().time + dt_;

    // The right-hand sides b_0 and b_q.
    Eigen::VectorXd b0 = form_.M * past_.density;
    if (!problem.source.is_zero()) b0 += c_ * form_.source(time);
    if (!implicit.current) b0 -= form_.D_plus * (explicit_.micro * wv);
    if (!implicit.absorption) b0 -= form_.Sigma_a * explicit_.density;
    for (Index q = 0; q < v.size(); ++q) {
      const Rows& upwind = v[q] >= 0 ? minus_ : plus_;
      b_.col(q).noalias() = upwind * explicit_.micro.col(q);
    }
    const Eigen::VectorXd mean = b_ * wv;
    for (Index q = 0; q < v.size(); ++q) {
      b_.col(q) = epsilon * epsilon * mass_.cwiseProduct(past_.micro.col(q)) -
                  epsilon * (v[q] * b_.col(q) - mean);
    }
    if (!implicit.gradient) b_.noalias() -= (minus_ * explicit_.density).eval() * v.transpose();
    if (!implicit.absorption) b_.noalias() -= epsilon * epsilon * form_.Sigma_a * explicit_.micro;

    // g_q = Theta^-1 (b_q - c v_q D- rho), and with that in the first row, H rho = b.
    std::rotate(history.begin(), history.begin() + 1, history.end());
    auto& [t, rho, g] = history.back();
    t = time;
    g.noalias() = theta_inverse_ * b_;
    if (implicit.current) b0 -= c_ * (plus_ * (g * wv));
    rho = schur_.solve(b0);
    if (implicit.gradient)
      g.noalias() -= (theta_inverse_ * (c_ * (minus_ * rho))).eval() * v.transpose();
  }

 private:
  using Rows = Eigen::SparseMatrix<double, Eigen::RowMajor>;  // whose products are the quicker

  static const ImexMultistep& checked(const ImexMultistep& table) {
    detail::validated(make_scheme(1, {}, table));
    for (int k = 0; k < table.steps; ++k) {
      if (table.c[k] == 0) continue;
      detail::refuse({"c[", k, "] = ", table.c[k],
                      " is not allowed in a MatrixStep, which takes no ",
                      "implicit weight on an old level: use E(), F() and G() of the MatrixForm"});
    }
    return table;
  }

  void require_history(const std::vector<DiscreteState>& history) const {
    detail::require_between("the number of states in the history", std::ssize(history),
                            table_.steps, table_.steps);
    for (auto state = history.begin(); state != history.end(); ++state) {
      detail::require_fits(*state, b_.rows(), b_.cols());
      if (state == history.begin()) continue;
      detail::require_between("the step between two states", state->time - state[-1].time,
                              0.999999 * dt_, 1.000001 * dt_);
    }
  }

  static void add_up(const std::vector<DiscreteState>& history,
                     const detail::FixedArray<double, limits::order>& weights, double factor,
                     DiscreteState& total) {
    total.density = factor * weights[0] * history[0].density;
    total.micro = factor * weights[0] * history[0].micro;
    for (Index k = 1; k < std::ssize(history); ++k) {
      total.density += factor * weights[k] * history.begin()[k].density;
      total.micro += factor * weights[k] * history.begin()[k].micro;
    }
  }

  MatrixForm form_;
  ImexMultistep table_;
  double dt_, c_;
  Eigen::VectorXd mass_ = form_.M.diagonal();
  Rows plus_ = form_.D_plus, minus_ = form_.D_minus, theta_inverse_;
  Eigen::SimplicialLDLT<MatrixForm::Sparse> schur_;
  DiscreteState past_, explicit_;
  Eigen::MatrixXd b_{mass_.size(), form_.problem.velocities.size()};
};

}  // namespace micromacro
