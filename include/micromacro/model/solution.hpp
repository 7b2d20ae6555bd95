#pragma once

#include <array>

#include "micromacro/model/directions.hpp"

namespace micromacro {

/// content = initial + entered - left - absorbed + emitted + produced, for the integral of rho.
struct Balance {
  double initial = 0;
  double content = 0;
  /// Each wall counts by its net flow over the whole run: as `entered` if that is inward, else as
  /// `left`. A periodic slab has neither.
  double entered = 0;
  double left = 0;
  double absorbed = 0;
  double emitted = 0;
  /// The net flow out through the left and the right wall.
  std::array<double, 2> leakage{};
  /// By how much the equation fails, relative to its largest term. For that, the two contents
  /// count as integrals of |rho|, and the net inflow of the beams counts too.
  double residual = 0;
  /// By fission.
  double produced = 0;
};

/// rho = sum_i density[i] Phi_i,    g_q = sum_i micro(i, q) Phi_i
///
/// The unknowns at one time, as in Section 4 of the paper. The basis function with i = cell * order
/// + l is the Legendre polynomial P_l in that cell, and q counts the ordinates as the problem does.
struct DiscreteState {
  double time = 0;
  Eigen::VectorXd density = {};
  Eigen::MatrixXd micro = {};
};

namespace detail {

inline void require_fits(const DiscreteState& state, Index size, Index ordinates) {
  require_between("the time of a state", state.time, -1e300, 1e300);
  if (state.density.size() == size && state.micro.rows() == size && state.micro.cols() == ordinates)
    return;
  refuse({"a state with ", state.density.size(), " coefficients of rho and ", state.micro.rows(),
          " x ", state.micro.cols(), " of g is not allowed: it must have ", size,
          ", which is cells x order, and ", size, " x ", ordinates});
}

}  // namespace detail

/// rho and <v g> at one time.
struct Frame {
  double time;
  Field density;
  Field current;
};

/// f(x, v_q) = rho(x) + epsilon g_q(x) at one time. It stays valid when the solver moves on.
class Solution {
 public:
  explicit Solution(detail::SolutionData data)
      : data_(std::make_shared<const detail::SolutionData>(std::move(data))) {}

  [[nodiscard]] double time() const { return data_->time; }
  [[nodiscard]] double epsilon() const { return data_->epsilon; }
  [[nodiscard]] Mesh mesh() const { return data_->density.mesh(); }
  [[nodiscard]] const Quadrature& velocities() const& { return data_->velocities; }
  [[nodiscard]] Quadrature velocities() && { return data_->velocities; }

  /// rho = <f>, with the beams.
  [[nodiscard]] Field density() const {
    return detail::plus(data_->with_profiles("density()").density, data_->uncollided);
  }
  /// <v g>, with the beams.
  [[nodiscard]] Field current() const {
    return detail::plus(data_->with_profiles("current()").current, data_->uncollided.current);
  }

  /// The part of density() that the beams carry, with the forward peak that delta-M leaves in them.
  /// micro(), distribution() and energy() are of the rest alone.
  [[nodiscard]] Field beam_density() const {
    const Field& rest = data_->with_profiles("beam_density()").density;
    return detail::plus({mesh(), Eigen::MatrixXd::Zero(rest.order(), mesh().cells())},
                        data_->uncollided.beams);
  }

  /// g at velocities().nodes()[q].
  [[nodiscard]] Field micro(Index q) const {
    detail::require_between("the ordinate q", q, 0, data_->velocities.size() - 1);
    const Eigen::MatrixXd& carried = data_->with_profiles("f or g").micro[q];
    if (!data_->metadata->fans) return {mesh(), carried};
    const Eigen::MatrixXd f = data_->metadata->fans->modes(velocities().nodes()[q], data_->sampled);
    return {mesh(), carried + (f - data_->uncollided.fans) / epsilon()};
  }

  /// f at velocities().nodes()[q].
  [[nodiscard]] Field distribution(Index q) const {
    return {mesh(), diffuse_density().coefficients() + epsilon() * micro(q).coefficients()};
  }

  /// The integral of <f^2> = rho^2 + epsilon^2 <g^2>.
  [[nodiscard]] double energy() const {
    double total = 0;
    for (Index q = 0; q < velocities().size(); ++q) {
      total += velocities().weights()[q] * micro(q).squared_norm();
    }
    return diffuse_density().squared_norm() + epsilon() * epsilon() * total;
  }

  [[nodiscard]] WallCurrents wall_currents(Side side) const {
    return data_->walls.at(static_cast<std::size_t>(side));
  }

  /// Those of wall_currents(side).outgoing.
  [[nodiscard]] Parts outgoing_parts(Side side) const {
    return data_->parts.at(static_cast<std::size_t>(side));
  }

  /// The currents through x in each direction; on a wall, just inside it. For a beam that is a
  /// function of time, this calls a copy of that function.
  [[nodiscard]] Flows flows(double x) const { return detail::flows_at(*data_, x); }

  /// f of the diffuse light that comes out by a wall, at a cosine outside. It is interpolated,
  /// unless an ordinate leaves at that cosine.
  [[nodiscard]] double leaving(Side side, double cosine) const {
    return detail::leaving_at(*data_, static_cast<int>(side), cosine);
  }

  /// f of the same ray just inside the wall, before the surface takes its share. At a ground, this
  /// is the radiance of the sky.
  [[nodiscard]] double reaching(Side side, double cosine) const {
    return detail::reaching_at(*data_, static_cast<int>(side), cosine);
  }

  [[nodiscard]] bool is_steady() const { return data_->metadata->is_steady; }
  /// Whether it comes from exact layers, with no steps and no error in space at the edges.
  [[nodiscard]] bool is_exact() const { return static_cast<bool>(data_->exact); }
  /// If not, what needs rho or f inside the slab is refused.
  [[nodiscard]] bool has_profiles() const { return data_->has_profiles(); }

  /// Where the particles have come from and gone. The layers are those of the problem's Piecewise
  /// data, as far as their interfaces lie on edges of the mesh.
  [[nodiscard]] Tally tally() const { return tally(data_->metadata->interfaces); }

  /// The same for the layers between these edges of the mesh.
  [[nodiscard]] Tally tally(const std::vector<double>& interfaces) const {
    return detail::by_layers(data_->tally, data_->density.mesh(), interfaces);
  }

  /// Where the mesh or the ordinates fail to resolve this solution or its data. None is no proof
  /// of accuracy: only a finer solve gives that.
  [[nodiscard]] std::vector<Warning> warnings() const;

  /// For the library's own use.
  friend const detail::Metadata& metadata_of(const Solution& solution) {
    return *solution.data_->metadata;
  }
  friend const detail::SolutionData& data_of(const Solution& solution) { return *solution.data_; }

 private:
  [[nodiscard]] Field diffuse_density() const {
    return detail::plus(data_->density, data_->uncollided.fans);
  }

  std::shared_ptr<const detail::SolutionData> data_;
};

/// That of a transient, from its tally. Solver::balance() keeps more digits at a small epsilon.
inline Balance balance_of(const Solution& now) {
  const Tally tally = now.tally({}).times(1 / now.epsilon());
  Balance balance{.initial = tally.initial,
                  .content = tally.content,
                  .absorbed = tally.absorbed[0],
                  .emitted = tally.emitted,
                  .produced = tally.produced};
  for (std::size_t side = 0; side < 2; ++side) {
    const double net = balance.leakage.at(side) = tally.outgoing.at(side) - tally.incoming.at(side);
    (net > 0 ? balance.left : balance.entered) += std::abs(net);
  }
  double largest = 1e-300;
  for (const double term : {balance.initial, balance.entered, balance.emitted, balance.produced,
                            -balance.content, -balance.left, -balance.absorbed}) {
    balance.residual += term;
    largest = std::max(largest, std::abs(term));
  }
  balance.residual = std::abs(balance.residual) / largest;
  return balance;
}

}  // namespace micromacro

#ifndef MICROMACRO_COMPILED
#include "micromacro/diagnostics/roughness.hpp"
#endif
