#pragma once

#include <Eigen/SparseCholesky>
#include <algorithm>
#include <array>

#include "matrices.hpp"

namespace bench {

/// L (rho, g_1, ..., g_Nv) = (b_0, b_1, ..., b_Nv)
///
/// The paper's matrix form of IMEX-BDF3 in Eigen sparse, with H factored once. `Layout` is
/// Eigen::ColMajor for the paper's one vector g_q for each ordinate, or Eigen::RowMajor for blocked
/// products that vectorise over the ordinates.
template <int Layout>
  requires(Layout == Eigen::ColMajor || Layout == Eigen::RowMajor)
class SparseForm {
 public:
  /// `start` holds three solutions dt apart, oldest first.
  SparseForm(Matrices matrices, mm::Partition implicit, double dt,
             const std::vector<mm::Solution>& start)
      : m_(std::move(matrices)),
        implicit_(implicit),
        c_(6 * dt / 11),
        v_(m_.velocities.nodes()),
        wv_(m_.velocities.weights().cwiseProduct(v_)),
        mobility_(((m_.epsilon * m_.epsilon + c_) * m_.mass).cwiseInverse()) {
    for (std::size_t n = 0; n < 3; ++n) {
      rho_.at(n) = start.at(n).density().coefficients().reshaped();
      g_.at(n).resize(m_.mass.size(), v_.size());
      for (Index q = 0; q < v_.size(); ++q)
        g_.at(n).col(q) = start.at(n).micro(q).coefficients().reshaped();
    }
    streaming_ = g_[0];
    Eigen::SparseMatrix<double> h = m_.plus * mobility_.asDiagonal() * m_.minus;
    h *= -m_.velocities.second_moment() * c_ * c_;
    h.diagonal() += m_.mass;
    schur_.compute(h);
  }

  void step() {
    const double epsilon = m_.epsilon;
    const Index half = v_.size() / 2;
    ahead_ = g_[0] - 3 * g_[1] + 3 * g_[2];
    streaming_.leftCols(half).noalias() = m_.plus * ahead_.leftCols(half);
    streaming_.rightCols(half).noalias() = m_.minus * ahead_.rightCols(half);
    mean_.noalias() = streaming_ * wv_;

    // The oldest level becomes Theta^-1 b_q, and then the new g.
    Micro& g = g_[0];
    g = mobility_.asDiagonal() *
        (m_.mass.asDiagonal() * (epsilon * epsilon / 11 * (2 * g_[0] - 9 * g_[1] + 18 * g_[2])) -
         c_ * epsilon * ((streaming_ * v_.asDiagonal()).colwise() - mean_));
    if (!implicit_.gradient) pull(g, rho_[0] - 3 * rho_[1] + 3 * rho_[2]);
    current_.noalias() = (implicit_.current ? g : ahead_) * wv_;
    b_ = m_.mass.cwiseProduct(2 * rho_[0] - 9 * rho_[1] + 18 * rho_[2]) / 11;
    b_.noalias() -= c_ * (m_.plus * current_);
    if (implicit_.current && implicit_.gradient) {
      rho_[0] = schur_.solve(b_);
    } else {
      rho_[0] = b_.cwiseQuotient(m_.mass);
    }
    if (implicit_.gradient) pull(g, rho_[0]);
    std::rotate(rho_.begin(), rho_.begin() + 1, rho_.end());
    std::rotate(g_.begin(), g_.begin() + 1, g_.end());
  }

  [[nodiscard]] const Eigen::VectorXd& density() const { return rho_[2]; }

 private:
  using Micro = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Layout>;

  /// g_q -= c v_q Theta^-1 D- rho.
  void pull(Micro& g, const Eigen::VectorXd& rho) {
    gradient_.noalias() = m_.minus * rho;
    gradient_.array() *= c_ * mobility_.array();
    g.noalias() -= gradient_ * v_.transpose();
  }

  Matrices m_;
  mm::Partition implicit_;
  double c_;
  Eigen::VectorXd v_, wv_, mobility_, mean_, current_, gradient_, b_;
  std::array<Eigen::VectorXd, 3> rho_;
  std::array<Micro, 3> g_;
  Micro ahead_, streaming_;
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> schur_;
};

}  // namespace bench
