#pragma once

#include <type_traits>

#include "micromacro/core/cloned.hpp"
#include "micromacro/model/solution.hpp"
#include "micromacro/solver/time_step.hpp"

namespace micromacro {
namespace detail {
class TimeLoop;
}

/// Something to call after each step with the solver, or else with a Solution. If it returns a
/// bool, false stops the run there.
template <class F, class S>
concept Observer = std::invocable<F&, const S&> || std::invocable<F&, const Solution&>;

/// What every scheme's solver can do. Make one as a MicroMacroSolver, or choose the scheme at run
/// time with make_solver(). It owns a copy of its problem, and a copy of it runs on by itself.
class Solver {
 public:
  /// Afterwards time() == t exactly.
  void advance_to(double t) {
    advance_to(t, [](const Solver& /*solver*/) {});
  }
  void advance_to(double t, Observer<Solver> auto&& observer) { run(*this, t, observer); }

  /// Takes one step, of time_step() at most.
  void step();

  [[nodiscard]] double time() const;
  [[nodiscard]] std::int64_t steps() const;
  /// The step given or chosen; while error control sets it, the present one.
  [[nodiscard]] double time_step() const;
  /// The longest step that this run may take, and what sets it.
  [[nodiscard]] StepLimit step_limit() const;

  /// rho = <f> and <v g>, with the beams.
  [[nodiscard]] Field density() const;
  [[nodiscard]] Field current() const;
  [[nodiscard]] Solution solution() const;
  [[nodiscard]] Balance balance() const;

  /// The coefficients of rho and g at time(). They leave out the beams.
  [[nodiscard]] DiscreteState state() const;
  /// The levels that the next step reads, oldest first. During a start there are fewer than the
  /// scheme needs, and at an output time between two steps the last is from before time().
  [[nodiscard]] std::vector<DiscreteState> history() const;
  /// Starts afresh from a state, at its time. The balance and the tally begin there too.
  void set_state(const DiscreteState& state) { set_history({state}); }
  /// The same from several, oldest first. With all that the scheme reads, no start is taken.
  void set_history(const std::vector<DiscreteState>& states);

  [[nodiscard]] const Problem& problem() const;
  [[nodiscard]] const Options& options() const;
  [[nodiscard]] const Scheme& scheme() const;

  /// For the library's own use.
  Solver(const Problem& problem, const Scheme& scheme, const Options& options,
         detail::StageFactory factory, std::shared_ptr<const detail::Physics> physics = {});
  friend const detail::TimeLoop& loop_of(const Solver& solver) { return *solver.loop_; }
  friend detail::TimeLoop& loop_of(Solver& solver) { return *solver.loop_; }

 protected:
  template <std::derived_from<Solver> Self, Observer<Self> F>
  static void run(Self& self, double t, F& observer) {
    self.advance_while(t, [&] {
      if constexpr (std::invocable<F&, const Self&>) {
        return goes_on(observer, self);
      } else {
        return goes_on(observer, self.solution());
      }
    });
  }

 private:
  template <class Argument, std::invocable<const Argument&> F>
  static bool goes_on(F& observer, const Argument& argument) {
    if constexpr (std::same_as<std::invoke_result_t<F&, const Argument&>, bool>) {
      return observer(argument);
    } else {
      observer(argument);
      return true;
    }
  }

  void advance_while(double t, const std::function<bool()>& goes_on);

  detail::Cloned<detail::TimeLoop> loop_;
};

/// eps f_t + v f_x = (sigma_s / eps) (K f - f) - eps sigma_a f + eps G,    f = rho + eps g
///
/// Discontinuous Galerkin of order `Order` in space, discrete ordinates in v, and the time scheme
/// `Time`, with the terms that `Strategy` makes implicit. Either may be a class of your own.
template <int Order, StrategyPolicy Strategy, TimeScheme Time = DefaultTimeScheme<Strategy, Order>>
  requires detail::Paired<detail::flaw_of(scheme_of<Order, Strategy, Time>)>
class MicroMacroSolver : public Solver,
                         detail::Checked<detail::flaw_of(scheme_of<Order, Strategy, Time>)> {
 public:
  explicit MicroMacroSolver(const Problem& problem, const Options& options = {})
      : Solver(
            problem, scheme_of<Order, Strategy, Time>, options,
            detail::stage_factory<detail::nearest_order(Order), Strategy::partition.streaming>()) {}

  void advance_to(double t) { Solver::advance_to(t); }
  template <class F>
    requires Observer<F, MicroMacroSolver>
  void advance_to(double t, F&& observer) {
    run(*this, t, observer);
  }
};

}  // namespace micromacro

#ifndef MICROMACRO_COMPILED
#include "micromacro/solver/solver_impl.hpp"
#endif
