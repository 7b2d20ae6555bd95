#pragma once

#include <functional>

#include "micromacro/groups/krylov.hpp"
#include "micromacro/groups/two_grid.hpp"

namespace micromacro::detail {

/// What a GroupResolvent is of. Without fission, the fission source is given and stays so.
struct GroupSystem {
  const GroupPhysics* physics;
  bool with_fission;
  std::function<void()> after_pass = {};
};

/// w = (z - L)^-1 b for all groups, by GMRES on P (x - pass(x)) = 0
///
/// x has the moments of the groups that are iterated, and P is the two-grid correction, so the
/// residual is about the error. A last pass from the answer checks it, and makes the whole of f.
/// No constant here is derived. The three named ones limit the accuracy; most others set the cost.
class GroupResolvent {
 public:
  void factor(const GroupSystem& system, ComplexNumber z) {
    system_ = system;
    rate_ = fastest_rate(system.physics->frame) + std::abs(z) / system.physics->slowest;
    gauss_seidel.factor(*system.physics, z);
    grid_.emplace(*system.physics, z, system.with_fission);
  }

  [[nodiscard]] Index bytes() const { return gauss_seidel.bytes(); }
  /// The number of moments that are iterated.
  [[nodiscard]] Index size() const { return gauss_seidel.size() - gauss_seidel.at(grid_->first()); }

  /// What a pass makes of an error in those.
  Eigen::VectorXd repeat(const Eigen::VectorXd& error) {
    work_.setZero(gauss_seidel.size());
    work_.tail(size()) = error;
    pass(work_, grid_->first(), nullptr, nullptr);
    return work_.tail(size());
  }

  /// `moments` has a guess, and gets those of the result. Under `relative`, each cell keeps its own
  /// digits, as behind a shield.
  void solve(const GroupFields& load, Eigen::VectorXd& moments, GroupFields& result,
             bool relative = false) {
    const groups::Iteration& iteration = system_.physics->iteration;
    const std::int64_t last_pass = passes_ + iteration.pass_budget;
    double aim = 0;
    double before = infinity;
    bool has_converged = false;  // the last run of GMRES, by its own estimate
    // A pass underestimates how far fission carries, so each round weights 6 more decades of flux.
    double floor = system_.with_fission ? 1e-4 : faintest;
    for (int round = 0;; ++round, floor = std::max(1e-6 * floor, faintest)) {
      const Eigen::VectorXd guess = moments.tail(size());
      pass(moments, round == 0 ? 0 : grid_->first(), &load, &result);
      const double largest = moments.cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
      if (!is_between(largest, 0, 1e290)) {
        fail(
            {"the flux is not finite: the slab may have grown past the range of double precision"});
      }
      const Eigen::VectorXd change = moments.tail(size()) - guess;
      if (change.isZero(0)) break;
      Eigen::VectorXd step = change;
      grid_->correct(gauss_seidel, step);
      const Eigen::VectorXd better = guess + step;
      // The moments may cancel, and then have only the rounding of f or of the load.
      const double least = relative ? 0
                                    : 1e-3 * std::max(largest_f(result.state[0]),
                                                      detail::largest(load.state[0]) / rate_);
      Eigen::VectorXd weights = weights_of(better, relative ? faintest : 1, least);
      const double whole = std::max(weights.cwiseProduct(better).norm(), 1.0);
      const double error = weights.cwiseProduct(step).norm() / whole;
      if (round == 0) aim = std::max(iteration.tolerance * std::min(error, 1.0), noise);
      // In a thick scatterer the correction magnifies the rounding of a pass.
      const bool is_rounding = round > 0 && weights.cwiseProduct(change).norm() < noise * whole;
      const bool has_stalled = is_rounding && error > before / 4;
      // Below a rate of 0, a direct solve may lose digits by chance, so that GMRES converges in
      // vain. By round 8 the weights have stopped changing.
      const bool is_in_vain = round >= 8 && has_converged && error > before / 4;
      const bool is_at_limit = has_stalled || is_in_vain || (is_rounding && error < 100 * aim);
      if (error <= aim || (error <= acceptable && is_at_limit)) break;
      if (has_stalled || passes_ + 2 > last_pass) give_up(error, has_stalled);
      before = error;
      weights = weights_of(better, relative ? floor : 1, least);
      // Eigen's default restart is 30. It doubles in later rounds, and GMRES aims past the target.
      const Index most = std::min<std::int64_t>(30 << std::min(round, 3), last_pass - passes_ - 1);
      const std::int64_t limit = passes_ + most;
      moments.tail(size()) =
          guess + improvement(step, weights, std::max(0.4 * aim / error, 1e-14), most);
      has_converged = passes_ < limit;
    }
    if (!system_.with_fission) return;
    gauss_seidel.update_fission_source(moments, &load);
    gauss_seidel.store_precursors(result);
  }

  GaussSeidel gauss_seidel;

 private:
  /// The share of the largest flux down to which a cell's digits are kept.
  static constexpr double faintest = 1e-40;
  /// A relative change below this, some 500 roundings, is taken for noise.
  static constexpr double noise = 1e-13;
  /// A solve that rounding has stalled still stands if its error is below this.
  static constexpr double acceptable = 1e-6;

  void pass(Eigen::VectorXd& moments, Index first, const GroupFields* load, GroupFields* result) {
    if (system_.with_fission) gauss_seidel.update_fission_source(moments, load);
    gauss_seidel.pass(moments, first, system_.with_fission || load != nullptr, load, result);
    ++passes_;
    if (system_.after_pass) system_.after_pass();
  }

  /// It leaves out the precursors, which have other units.
  [[nodiscard]] double largest_f(const Buffer<Lanes>& state) const {
    const GroupPhysics& physics = *system_.physics;
    const Index first = physics.flux(0) * lane_count;
    const Index end = physics.precursor(0) * lane_count;
    const Eigen::Map<const ByColumns> rows(reinterpret_cast<const double*>(state.data()),
                                           physics.entries * lane_count,
                                           physics.frame.layout.rows());
    return rows.middleRows(first, end - first).cwiseAbs().maxCoeff();
  }

  /// 1 over the size of x in the cell of each entry, but for a `floor` as a share of the largest.
  [[nodiscard]] Eigen::VectorXd weights_of(const Eigen::VectorXd& x, double floor,
                                           double least) const {
    const Index order = system_.physics->order;
    const Index length = system_.physics->field_size();
    least = std::max({least, floor * x.cwiseAbs().maxCoeff(), 1e-280});
    Eigen::VectorXd weights = Eigen::VectorXd::Constant(x.size(), 1 / least);
    if (floor == 1) return weights;
    auto sizes = weights.head(length);
    sizes.setConstant(least);
    for (Index at = 0; at < x.size(); at += length)
      sizes = sizes.cwiseMax(x.segment(at, length).cwiseAbs());
    for (Index at = 0; at < length; at += order)
      sizes.segment(at, order).setConstant(1 / sizes.segment(at, order).maxCoeff());
    for (Index at = length; at < x.size(); at += length) weights.segment(at, length) = sizes;
    return weights;
  }

  /// Solves P (1 - repeat) x = step.
  Eigen::VectorXd improvement(const Eigen::VectorXd& step, const Eigen::VectorXd& weights,
                              double tolerance, Index most) {
    const LinearMap weighted = [&](const Eigen::VectorXd& given) -> Eigen::VectorXd {
      Eigen::VectorXd x = given.cwiseQuotient(weights);
      x -= repeat(x);
      grid_->correct(gauss_seidel, x);
      return x.cwiseProduct(weights);
    };
    return gmres(weighted, step.cwiseProduct(weights), tolerance, most).cwiseQuotient(weights);
  }

  [[noreturn]] void give_up(double error, bool has_stalled) const {
    fail({"the iteration over the groups stopped at an error of ", FormatArg(error, 2), ": ",
          has_stalled
              ? "rounding allows no less, since almost nothing is lost between collisions"
              : text({"it used up pass_budget = ", system_.physics->iteration.pass_budget})});
  }

  GroupSystem system_{};
  double rate_ = 0;  // no load gives a flux much under itself over this
  std::optional<TwoGrid> grid_;
  Eigen::VectorXd work_;
  std::int64_t passes_ = 0;
};

}  // namespace micromacro::detail
