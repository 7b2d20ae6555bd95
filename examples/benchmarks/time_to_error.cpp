// The time to a given error on the Gaussian pulse, set-up included. Every method gets the same
// search, over the cells and then over its steps.
#include <array>
#include <map>
#include <optional>

#include <micromacro/analysis/norms.hpp>
#include <micromacro/solver/runtime.hpp>

#include "arkode.hpp"
#include "suite.hpp"
#include "support/exact.hpp"
#include "support/figure.hpp"
#include "support/problems.hpp"
#include "support/stopwatch.hpp"
#include "support/text_table.hpp"

namespace bench {
namespace {

using enum mm::StrategyKind;

struct Method {
  std::string name;
  int order;
  /// rho from that many cells, with more and more steps as `effort` grows from 1.
  std::function<mm::Field(Index cells, Index effort)> solve;
};

struct Setting {
  Method method;
  Index cells, effort;
  double seconds, error;
};

class Race {
 public:
  explicit Race(double epsilon)
      : epsilon_(epsilon),
        end_(epsilon == 1 ? 1 : 0.25),
        exact_(support::exact_pulse(mm::gauss_legendre(16), epsilon, end_)) {}

  /// `effort` is the number of steps, but none is longer than the safe step.
  [[nodiscard]] Method ours(const mm::Scheme& scheme,
                            mm::Start start = mm::Start::automatic) const {
    return {scheme.name() + (start == mm::Start::automatic ? "" : ", RK start"), scheme.order,
            [scheme, start, epsilon = epsilon_, end = end_](Index cells, Index effort) {
              const mm::Problem problem = support::gaussian_pulse(cells, epsilon);
              const double dt = std::min(end / static_cast<double>(effort),
                                         mm::stable_time_step(scheme, problem));
              mm::Solver solver =
                  mm::make_solver(scheme, problem, {.time_step = dt, .start = start});
              solver.advance_to(end);
              return solver.density();
            }};
  }

  /// `effort` is the number of steps, or else it sets the tolerance.
  [[nodiscard]] Method arkode(const ArkodeMethod& method, int order, bool adaptive) const {
    return {mm::detail::text({method.name, ", DG", order, adaptive ? ", adaptive" : ""}), order,
            [=, epsilon = epsilon_, end = end_](Index cells, Index effort) -> mm::Field {
              const mm::Problem problem = support::gaussian_pulse(cells, epsilon);
              const std::array of{mm::matrix_form<3>, mm::matrix_form<4>, mm::matrix_form<5>};
              const mm::Field initial = mm::Field::project(
                  problem.mesh, order, [](double x) { return std::exp(-4 * x * x); });
              const Eigen::VectorXd rho =
                  solve_by_arkode(of.at(static_cast<std::size_t>(order - 3))(problem, {}),
                                  initial.coefficients().reshaped(), end, method,
                                  adaptive ? 0 : effort, std::pow(static_cast<double>(effort), -4));
              return {problem.mesh, rho.reshaped(order, cells)};
            }};
  }

  /// The quickest setting that meets the error, if one takes less than `limit` seconds.
  [[nodiscard]] std::optional<Setting> search(const Method& method, double target,
                                              double limit) const {
    std::optional<Setting> best;
    int tries = 0;
    for (Index cells = 16; cells < 20000 && tries < 4; cells += cells < 64 ? 4 : cells / 16) {
      // No method beats the projection by much, so coarser meshes are not worth a run.
      if (projection_error(method.order, cells) > 1.5 * target) continue;
      const Outcome outcome = fewest_steps(method, cells, target, best ? best->seconds : limit);
      if (outcome.setting && (!best || outcome.setting->seconds < best->seconds))
        best = outcome.setting;
      if (best || outcome.too_slow) ++tries;
    }
    return best;
  }

  [[nodiscard]] Setting run(const Method& method, Index cells, Index effort) const {
    std::optional<mm::Field> density;
    const double seconds =
        support::best_seconds([&] { density = method.solve(cells, effort); }, 0.002);
    return {method, cells, effort, seconds, density ? error_of(*density) : NAN};
  }

 private:
  struct Outcome {
    std::optional<Setting> setting;
    bool too_slow;
  };

  [[nodiscard]] double error_of(const mm::Field& density) const {
    return mm::max_error(density, [&](double x) { return exact_.density(x); });
  }

  [[nodiscard]] double projection_error(int order, Index cells) const {
    const auto [known, is_new] = projection_errors_.try_emplace({order, cells});
    if (is_new) {
      known->second = error_of(mm::Field::project(mm::Mesh::uniform(-4, 4, cells), order,
                                                  [&](double x) { return exact_.density(x); }));
    }
    return known->second;
  }

  [[nodiscard]] Outcome fewest_steps(const Method& method, Index cells, double target,
                                     double limit) const {
    Setting met = run(method, cells, 1);
    for (double before = HUGE_VAL; !(met.error <= target);
         met = run(method, cells, 2 * met.effort)) {
      if (met.seconds > limit || met.effort > 10000) return {{}, true};
      const bool mesh_limits =
          met.effort >= 16 && met.error < 30 * target && std::abs(met.error / before - 1) < 0.02;
      if (mesh_limits) return {{}, false};
      before = met.error;
    }
    for (Index failed = met.effort / 2; met.effort - failed > 1 + met.effort / 20;) {
      const Setting middle = run(method, cells, (failed + met.effort) / 2);
      middle.error <= target ? void(met = middle) : void(failed = middle.effort);
    }
    return {met, false};
  }

  double epsilon_, end_;
  support::Waves exact_;
  mutable std::map<std::pair<int, Index>, double> projection_errors_;
};

/// Prints the quickest of some methods, and has it timed again. Returns the name of that timing.
std::string enter_best(Suite& suite, const support::TextTable& table, const Race& race,
                       const std::string& label, const std::vector<Method>& methods,
                       double target) {
  std::optional<Setting> best;
  for (const Method& method : methods) {
    const auto found = race.search(method, target, best ? 1.2 * best->seconds : 0.4);
    if (found && (!best || found->seconds < best->seconds)) best = found;
  }
  if (!best) return "";
  table.row({label + ": " + best->method.name, best->cells, best->effort, best->error,
             1e3 * best->seconds});
  return suite.time(label, [winner = *best]() -> Suite::Work {
    return [=] { winner.method.solve(winner.cells, winner.effort); };
  });
}

/// Error against time for each order and strategy, with the default options.
support::Panel sweep(const Race& race, double epsilon, int order) {
  support::Panel panel{"ε = " + support::show(epsilon) + ", order " + std::to_string(order),
                       "seconds", "max error in ρ", support::Axes::log_log,
                       "set xrange [1e-5:1]; set yrange [1e-9:1]; set key bottom left"};
  for (const mm::StrategyKind strategy : {strategy1, strategy2, strategy3, fully_implicit}) {
    const Method method = race.ours({order, strategy});
    support::Series& series = panel.add(method.name);
    for (Index cells = 16;
         cells < 20000 && (series.x.empty() || (series.x.back() < 0.05 && series.y.back() > 1e-8));
         cells *= 2) {
      const Setting setting = race.run(method, cells, cells / (epsilon == 1 ? 4 : 8));
      series.add(setting.seconds, setting.error);
    }
  }
  return panel;
}

std::vector<Method> our_methods(const Race& race) {
  std::vector<Method> methods;
  for (const int order : {5, 4, 3}) {
    methods.push_back(race.ours({order, fully_implicit}));
    for (int time = 3; time <= order; ++time) {
      methods.push_back(race.ours({order, fully_implicit, {mm::TimeFamily::radau, time - 1}}));
      for (const mm::StrategyKind strategy : {strategy3, strategy1}) {
        methods.push_back(race.ours({order, strategy, {mm::TimeFamily::imex_bdf, time}}));
        methods.push_back(
            race.ours({order, strategy, {mm::TimeFamily::imex_bdf, time}}, mm::Start::runge_kutta));
      }
    }
    methods.push_back(race.ours({order, strategy3, {mm::TimeFamily::imex_rk, 3}}));
    methods.push_back(
        race.ours({order, strategy3, {mm::TimeFamily::imex_rk, 3}}, mm::Start::runge_kutta));
  }
  return methods;
}

std::vector<Method> their_methods([[maybe_unused]] const Race& race) {
  std::vector<Method> methods;
#ifdef MICROMACRO_HAS_SUNDIALS
  for (const int order : {5, 4, 3}) {
    for (const ArkodeMethod& method : arkode_methods()) {
      methods.push_back(race.arkode(method, order, false));
      if (method.implicit_table >= 0) methods.push_back(race.arkode(method, order, true));
    }
  }
#endif
  std::ranges::stable_partition(methods, [](const Method& method) {
    return method.name.find("LU, DG5") != std::string::npos;
  });
  return methods;
}

}  // namespace

void add_time_to_error(Suite& suite) {
  const support::TextTable table({"quickest setting", "cells", "effort", "error", "ms"}, 66);
  std::vector<support::Panel> panels;
  for (const double epsilon : {1.0, 1e-2, 1e-4}) {
    const Race race(epsilon);
    for (const double target : {1e-4, 1e-6}) {
      const std::string label = "eps " + support::show(epsilon) + " to " + support::show(target);
      const auto best = [&](const char* who, const std::vector<Method>& methods) {
        return enter_best(suite, table, race, label + ", " + who, methods, target);
      };
      const std::string ours = best("ours", our_methods(race));
      suite.compare("ARKODE / ours, " + label, best("ARKODE", their_methods(race)), ours);
      if (epsilon != 1e-2 || target != 1e-6) continue;
      std::vector<Method> implicit = our_methods(race);
      std::erase_if(implicit,
                    [](const Method& method) { return !method.name.ends_with("implicit"); });
      suite.compare("BDF3-DG3-S3 / FullyImplicit, " + label, best("paper", {race.ours({3})}),
                    best("implicit", implicit));
    }
    for (int order = 1; order <= 5; ++order) panels.push_back(sweep(race, epsilon, order));
  }
  support::write_points("time_to_error", panels);
  support::draw("time_to_error", panels, 5);
}

}  // namespace bench
