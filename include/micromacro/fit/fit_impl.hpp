#pragma once

#include "micromacro/fit/fit.hpp"
#include "micromacro/fit/objective.hpp"
#include "micromacro/fit/verdict.hpp"

namespace micromacro {
namespace detail {

/// covariance = (J^T J)^-1
///
/// A fit, level by level. On one level of exact layers the model is smooth and its derivatives are
/// exact, so the search runs on the coarsest. Each finer level then corrects the minimum, mostly in
/// one evaluation, until that moves by a small part of its standard error.
class Fitter {
 public:
  Fitter(const Stack& stack, const std::vector<Unknown>& unknowns,
         const std::vector<Measurement>& measurements, const FitOptions& options)
      : objective_(stack, unknowns, measurements),
        data_(measurements),
        options_(options),
        unknowns_(std::ssize(unknowns)) {
    require_between("effort", options.effort, 1e-3, 1e6);
    require_between("evaluation_budget", options.evaluation_budget, 1, 1'000'000);
    const Index count = std::ssize(objective_.variables);
    if (count == 0 && std::ranges::none_of(data_, &Measurement::free_scale))
      refuse(
          {"a fit with nothing to find is not allowed: give an unknown, or a free scale or shift"});
    point_.u = lower_ = upper_ = Eigen::VectorXd::Zero(count);
    for (Index i = 0; const Variable& variable : objective_.variables) {
      lower_[i] = variable.lower();
      upper_[i++] = variable.upper();
    }
  }

  Fit run() {
    point_ = evaluate(point_.u).value();
    align();
    minimise();
    // Twice is enough: the weights need only be within a few percent.
    for (int pass = 0; pass < 2 && std::ranges::any_of(data_, &Measurement::are_counts); ++pass) {
      objective_.reweigh(point_);
      minimise();
    }
    Fit fit = summary();
    std::vector<double> before(fit.parameters.size());
    bool is_resolved = false;
    // A level on which the search has stalled may only have been too coarse.
    for (bool was_stalled = false; !is_resolved && (level_ < 2 || point_.may_refine);) {
      if (!has_converged_ && std::exchange(was_stalled, true)) break;
      ++level_;
      const std::optional<Objective::Point> finer = evaluate(point_.u);
      if (!finer) break;
      point_ = *finer;
      minimise();
      const Fit coarser = std::exchange(fit, summary());
      is_resolved = level_ >= 2 && has_converged_;
      for (std::size_t i = 0; i < before.size(); ++i) {
        FittedValue& one = fit.parameters[i];
        const double change = std::abs(one.value - coarser.parameters[i].value);
        // As in the error bars of exact layers, a difference falls 3 times in a level at most.
        one.numerical_error = std::max(change, std::exchange(before[i], change) / 3);
        is_resolved &=
            one.numerical_error <= std::max(negligible_share * one.error, 1e-6 * sizes_[i]);
        one.error = std::hypot(one.error, one.numerical_error);
      }
    }
    fit.evaluations = evaluations_;
    fit.has_converged =
        has_converged_ && (is_resolved || evaluations_ < options_.evaluation_budget);
    add_warnings(sizes_, is_resolved, options_.evaluation_budget, fit);
    return fit;
  }

 private:
  /// None once the budget is spent, or far from the start where a solve refuses or overflows.
  std::optional<Objective::Point> evaluate(const Eigen::VectorXd& u) {
    if (evaluations_ == options_.evaluation_budget) return {};
    const bool is_first = evaluations_++ == 0;
    std::optional<Objective::Point> point;
    try {
      // A goal's effort pays for half a minute, and derivatives take three solves.
      point = objective_.at(u, level_, options_.effort / 30, options_.should_stop);
    } catch (const InvalidInput&) {
      if (is_first) throw;
      return {};
    }
    if (!point) fail({"the fit was stopped in evaluation ", evaluations_});
    if (is_finite(point->values.sum() + point->derivatives.sum())) return point;
    if (is_first)
      fail({"the fit cannot start: the model is not finite there, as when no light gets out"});
    return {};
  }

  /// A narrow peak that lies beside the measured one has no slope to lead it there.
  void align() {
    const Eigen::VectorXd u = objective_.aligned(point_);
    const std::optional<Objective::Point> moved = u == point_.u ? std::nullopt : evaluate(u);
    const auto misfit = [&](const Objective::Point& at) {
      return objective_.linearised(at).residuals.norm();
    };
    if (moved && misfit(*moved) < misfit(point_)) point_ = *moved;
  }

  /// Moves the point to the minimum on this level.
  void minimise() {
    const auto function = [&](const Eigen::VectorXd& u) -> std::optional<Linearisation> {
      std::optional<Objective::Point> trial = evaluate(u);
      if (!trial) return {};
      return objective_.linearised(trials_.emplace_back(std::move(*trial)));
    };
    trials_ = {point_};
    const LeastSquares search(function, objective_.linearised(point_), lower_, upper_);
    point_ = *std::ranges::find(trials_, search.best.u, &Objective::Point::u);
    has_converged_ = search.has_converged;
    point_.u += search.last_step;
    point_.values += point_.derivatives.lazyProduct(search.last_step);
  }

  /// The parameters, and the derivatives of the residuals with respect to each over its size.
  Eigen::MatrixXd list_parameters(const Linearisation& held, Fit& fit) {
    Eigen::MatrixXd jacobian = Eigen::MatrixXd::Zero(
        held.residuals.size(),
        held.u.size() + std::ranges::count(data_, true, &Measurement::free_scale));
    sizes_.clear();
    const auto add_variable = [&](Index i) {
      const Variable& variable = objective_.variables.begin()[i];
      const double u = held.u[i];
      jacobian.col(std::ssize(sizes_)) =
          std::copysign(1.0, variable.slope(u)) * held.jacobian.col(i);
      sizes_.push_back(std::abs(variable.slope(u)));
      fit.parameters.push_back(
          {variable.name, variable.value(u), 0, 0, u <= lower_[i] || u >= upper_[i]});
    };
    for (Index i = 0; i < unknowns_; ++i) add_variable(i);
    const Eigen::VectorXd model = point_.values.cwiseQuotient(objective_.errors);
    for (std::size_t m = 0; m < data_.size(); ++m) {
      if (data_[m].free_scale) {
        const double scale = objective_.scale(point_, m);
        const double size = scale == 0 ? 1 : std::abs(scale);
        objective_.rows(jacobian, m).col(std::ssize(sizes_)) = size * objective_.rows(model, m);
        sizes_.push_back(size);
        fit.parameters.push_back({text({"measurements[", m, "].scale"}), scale});
      }
      if (objective_.shifts[m]) add_variable(*objective_.shifts[m]);
    }
    return jacobian;
  }

  Fit summary() {
    Fit fit;
    fit.stack = objective_.stack_at(point_.u);
    const Linearisation held = objective_.linearised(point_, false);
    const Eigen::VectorXd model = objective_.predictions(point_), residuals = -held.residuals;
    for (std::size_t m = 0; m < data_.size(); ++m) {
      const auto [from, to] = std::pair(objective_.starts[m], objective_.starts[m + 1]);
      fit.predictions.emplace_back(model.data() + from, model.data() + to);
      fit.errors.emplace_back(objective_.errors.data() + from, objective_.errors.data() + to);
      fit.residuals.emplace_back(residuals.data() + from, residuals.data() + to);
    }
    fit.chi_squared = residuals.squaredNorm();
    Eigen::MatrixXd jacobian = list_parameters(held, fit);
    const Index count = jacobian.cols();
    fit.degrees_of_freedom = residuals.size() - count;
    Eigen::VectorXd norms(count);
    for (Index i = 0; i < count; ++i) {
      norms[i] = jacobian.col(i).stableNorm();
      // What has next to no effect must not put the others in doubt.
      jacobian.col(i) *= norms[i] > 1e-6 ? 1 / norms[i] : 0;
    }
    // The rounding of J^T J is below this damping. A variance that comes near it is not finite.
    constexpr double damping = 1e-14;
    const Eigen::MatrixXd covariance = fit.correlations = inverse_normal(jacobian, damping);
    for (Index i = 0; FittedValue & one : fit.parameters) {
      const bool is_open = covariance(i, i) * damping > 1e-4;
      one.error = is_open ? infinity : sizes_.begin()[i] * std::sqrt(covariance(i, i)) / norms[i];
      for (Index j = 0; j < count; ++j)
        fit.correlations(i, j) =
            i == j ? 1
                   : std::clamp(covariance(i, j) / std::sqrt(covariance(i, i) * covariance(j, j)),
                                -1.0, 1.0);
      ++i;
    }
    return fit;
  }

  Objective objective_;
  const std::vector<Measurement>& data_;
  const FitOptions& options_;
  Index unknowns_;
  Eigen::VectorXd lower_, upper_;
  Objective::Point point_;
  std::vector<Objective::Point> trials_;  // of one search
  std::vector<double> sizes_;             // of a large change in each parameter
  int level_ = 0, evaluations_ = 0;
  bool has_converged_ = false;
};

}  // namespace detail

MICROMACRO_DEFINE Fit fit(const Stack& stack, const std::vector<Unknown>& unknowns,
                          const std::vector<Measurement>& measurements, const FitOptions& options) {
  return detail::Fitter(stack, unknowns, measurements, options).run();
}

}  // namespace micromacro
