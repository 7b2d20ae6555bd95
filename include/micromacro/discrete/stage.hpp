#pragma once

#include <cmath>
#include <concepts>
#include <memory>
#include <span>
#include <utility>

#include "micromacro/discrete/level.hpp"
#include "micromacro/time/step_table.hpp"

namespace micromacro {

/// Which terms of the micro-macro equations are implicit. Scattering always is.
///
///     rho_t + <v g>_x = -sigma_a rho + <G>
///     g_t + (v g_x - <v g_x>) / eps + v rho_x / eps^2 = -(sigma_s / eps^2 + sigma_a) g + ...
struct Partition {
  bool current = false;     ///< <v g>_x
  bool gradient = false;    ///< v rho_x
  bool absorption = false;  ///< both terms with sigma_a
  bool streaming = false;   ///< v g_x - <v g_x>

  /// Whether rho and g are solved for together, by the Schur complement, as in Strategy 3.
  [[nodiscard]] constexpr bool is_coupled() const { return current && gradient; }

  friend bool operator==(const Partition&, const Partition&) = default;
};

namespace detail {

struct Term {
  const Level* level;
  double alpha;
  double beta;  // includes the step
};

/// u - c G(u) = sum_k alpha_k u_k + F(sum_k beta_k u_k) + data
struct StageTask {
  std::span<const Term> terms;
  double c;
  Partition partition;
  const Collocation* rule;
  const Forcing* forcing;    // one for each node of the rule
  bool extrapolates = true;  // as in a TableRow
};

/// Thrown by a stage that may yet succeed with a shorter step. It says where, and why.
class StepTooLong : public SolveFailure {
 public:
  using SolveFailure::SolveFailure;
};

/// A steady state counts for unit time.
inline double duration_of(const StageTask& task) { return detail::is_finite(task.c) ? task.c : 1; }

/// sum_k weight_k field_k in one row, where the weight is alpha or beta.
template <int Order>
MICROMACRO_INLINE Modes<Order> weighted(std::span<const Term> terms, double Term::*weight,
                                        Buffer<Lanes> Level::*field, Index row) {
  Modes<Order> total{};
  for (const Term& term : terms) {
    total = total + term.*weight * load<Order>(&(term.level->*field)[row * Order]);
  }
  return total;
}

/// sum_k alpha_k member_k, for one of a level's short arrays.
template <int Size>
Small<double, Size> carried(std::span<const Term> terms, Small<double, Size> Level::*member) {
  Small<double, Size> total{};
  for (const Term& term : terms) total = total + term.alpha * (term.level->*member);
  return total;
}

/// out = sum_k alpha_k u_k, with the data of the last term. `out` may be one of the levels.
inline void combine(std::span<const Term> terms, Level& out) {
  const int count = static_cast<int>(terms.size());
  Small<const Lanes*, most_terms + 1> from{};
  Modes<most_terms + 1> alpha{};
  for (const auto field : level_fields) {
    for (int k = 0; const Term& term : terms) {
      from[k] = (term.level->*field).data();
      alpha[k++] = splat(term.alpha);
    }
    Lanes* to = (out.*field).data();
    for (Index i = 0, size = (out.*field).count(); i < size; ++i) {
      Lanes total = alpha[0] * from[0][i];
      for (int k = 1; k < count; ++k) total += alpha[k] * from[k][i];
      to[i] = total;
    }
  }
  out.totals = carried(terms, &Level::totals);
  out.supplied = carried(terms, &Level::supplied);
  out.light_totals = carried(terms, &Level::light_totals);
  out.light = terms.back().level->light;
  out.net = carried(terms, &Level::net);
  out.inflow = terms.back().level->inflow;
  out.incoming = terms.back().level->incoming;
  out.size = terms.back().level->size;
}

/// Solves stages for one order in space. This is the only call through a pointer in a step, and it
/// lets one time loop serve every scheme.
class Stage {
 public:
  virtual ~Stage() = default;
  [[nodiscard]] virtual std::unique_ptr<Stage> clone() const = 0;

  /// Solves, and advances by the same rule the accounts of the data and of the light that no
  /// ordinate carries. `out` may be one of the task's own levels.
  void run(const Slab& slab, const StageTask& task, Level& out) {
    Light::Accounts totals = carried(task.terms, &Level::light_totals);
    PerWall<double> supplied = carried(task.terms, &Level::supplied);
    double emitted = carried(task.terms, &Level::totals)[Level::emitted];
    solve(slab, task, out);
    for (int n = 0; n < task.rule->node_count; ++n) {
      const Forcing& forcing = task.forcing[n];
      const double weight = duration_of(task) * task.rule->weight(n);
      totals = totals + weight * forcing.light.rates;
      supplied = supplied + weight * forcing.incoming;
      emitted += weight * forcing.emission;
      for (Index row = 0; row < forcing.beam_losses.count(); ++row) {
        out.losses[row] += weight * forcing.beam_losses[row];
        out.totals[Level::absorbed] += weight * sum(forcing.beam_losses[row]);
      }
    }
    out.light_totals = totals;
    out.supplied = supplied;
    out.totals[Level::emitted] = emitted;
    out.take_inflow(task.forcing[task.rule->node_count - 1]);
  }

  /// One that does must flush subnormal numbers itself, around its own arithmetic.
  [[nodiscard]] virtual bool calls_user_code() const { return false; }

  /// After a change to the density that solve() gave, solves for g again if g came second.
  virtual void follow_density(const Slab& /*slab*/, Level& /*level*/) {}

 private:
  virtual void solve(const Slab& slab, const StageTask& task, Level& out) = 0;
};

/// Owns a Stage, and copies it when it is copied.
class StageValue {
 public:
  explicit StageValue(std::unique_ptr<Stage> stage) : stage_(std::move(stage)) {}
  StageValue(const StageValue& other) : stage_(other.stage_->clone()) {}
  StageValue(StageValue&&) noexcept = default;
  StageValue& operator=(StageValue other) noexcept {
    stage_ = std::move(other.stage_);
    return *this;
  }
  ~StageValue() = default;

  Stage* operator->() { return stage_.get(); }
  const Stage& operator*() const { return *stage_; }

 private:
  std::unique_ptr<Stage> stage_;
};

using StageFactory = std::unique_ptr<Stage> (*)(const Slab&);

}  // namespace detail
}  // namespace micromacro
