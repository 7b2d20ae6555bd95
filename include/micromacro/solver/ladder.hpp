#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "micromacro/model/stack.hpp"
#include "micromacro/solver/comparison.hpp"
#include "micromacro/solver/goal.hpp"
#include "micromacro/solver/grading.hpp"
#include "micromacro/solver/regimes.hpp"
#include "micromacro/solver/time_step.hpp"

namespace micromacro::detail {

inline void require_times(const Outputs& run, const std::vector<double>& times) {
  const bool fits = run.last && run.last->is_steady()
                        ? times.empty() && run.walls.size() == 1
                        : std::ranges::equal(run.walls, times, {}, &WallRecord::time);
  if (fits && run.last && !run.frames.empty()) return;
  refuse({"outputs of ", run.walls.size(), " solutions with ", run.frames.size(),
          " frames are not allowed: they must hold one for each output time, or one steady state, ",
          "and keep a frame at least"});
}

/// fineness = first * step^rung
///
/// Ever finer solves of one problem. Each rung refines the cells, the ordinates and the steps
/// together, so no part of the error can hide from the gap between two.
class Ladder {
 public:
  static constexpr double step = 1.4;
  /// About how much more a rung costs than the one before.
  static constexpr double cost_ratio = 4;

  Ladder(const Stack& stack, const Goal& wanted, const std::optional<Scheme>& scheme,
         const Demands& demands)
      : Ladder(stack.problem(Mesh(stack.edges()), telegraph()), wanted, scheme, wanted.accuracy,
               demands) {
    const auto is_declared = [](const Signal* signal) { return is_stepwise(*signal); };
    if (!demands.is_driven && !stack.left.data.depends_on_time() &&
        !stack.right.data.depends_on_time() &&
        std::ranges::all_of(signals_in(problem_), is_declared))
      goal.options.shortest_feature = infinity;  // every switch is a breakpoint
    const std::vector<double> switches = switches_in(problem_);
    if (!goal.times.empty() || switches.empty()) return;
    refuse({"a steady state is not allowed with data that switch at t = ", switches[0],
            ": give output times, or leave the data on"});
  }

  Ladder(const Problem& problem, const Outputs& run, const Goal& wanted, const Demands& demands)
      : Ladder(problem, with_times(wanted, run), {}, 1e-3, demands) {
    require_times(run, goal.times);
    const Mesh mesh = run.last->mesh();
    if (problem.mesh.edge_at(mesh.left()) != 0 || run.last->epsilon() != problem.epsilon ||
        problem.mesh.edge_at(mesh.right()) != problem.mesh.cells())
      refuse({"the solution is of another problem: its slab or its epsilon differs"});
    // The telegraph equation has no other directions, and an earlier solution knows no others.
    if (problem.velocities.second_moment() > 0.999 || parts_of(problem.initial).solution)
      goal.velocities = problem.velocities;
    observed_ = observed_speeds(problem.velocities);
  }

  [[nodiscard]] Plan plan(int rung) const {
    require_between("the rung", rung, 0, most_rungs);
    const double q = first_ * std::pow(step, rung);
    Plan result{problem_, regime_.scheme, goal.options};
    result.problem.mesh = mesh(regime_, q, rung);
    result.problem.velocities = velocities(q);
    result.problem.left.wall = result.problem.right.wall = Wall::upwind;
    if (goal.options.flux == Flux::automatic) result.options.flux = Flux::kinetic;
    if (goal.times.empty()) return result;
    const double tolerance =
        std::max(regime_.tolerance * std::pow(q, -regime_.scheme.time.order()), 1e-12);
    result.options.tolerance = std::min(tolerance, goal.options.tolerance.value_or(1));
    // Unlike the automatic step, this cap makes the first step the same in all units.
    result.options.time_step = goal.options.time_step.value_or(longest_step());
    return result;
  }

  [[nodiscard]] double most_gain() const { return regime_.most_gain; }
  [[nodiscard]] int order() const { return regime_.scheme.order; }
  [[nodiscard]] bool is_implicit() const { return regime_.scheme.partition().streaming; }

  /// What no rung can mend, and so no gap shows; empty if there is nothing.
  [[nodiscard]] std::string blind_spot() const {
    if (grading_.thinnest_cell() * grading_.most_opacity() < 0.3) return "";
    return text({"the errors may be understated: the rounding of x allows no cell under ",
                 Piece(grading_.thinnest_cell(), 2),
                 ", which is too wide for the boundary layers of a mean free path of ",
                 Piece(1 / grading_.most_opacity(), 2),
                 ". They matter where the light that enters such a layer is not isotropic"});
  }

  [[nodiscard]] Scales scales(const Outputs& run) const {
    const double duration = goal.times.empty() ? 1 : goal.times.back() - problem_.start_time;
    const double free_path = quotient(1, grading_.most_opacity());
    return scales_of(run, duration, std::min(problem_.mesh.length(), free_path),
                     !demands_.has_matter);
  }

  /// What the accuracy is a share of.
  [[nodiscard]] Figures measure(const Scales& scales) const {
    Figures measure = scales.shared;
    const double usual = scales.has_reflectance || demands_.has_eigenvalue
                             ? std::max(goal.accuracy, 1e-4)
                             : goal.accuracy;
    measure[Figures::density] *= goal.density_accuracy.value_or(usual) / goal.accuracy;
    for (Index i = Figures::left_current; i < measure.count() && goal.relative; ++i)
      measure[i] = scales.sizes[i] + 4 * scales.noise[i] / goal.accuracy;
    return measure;
  }

  /// How many times over the effort pays for a rung, given the steps of the one before. The work is
  /// counted and not timed, so that every machine gives the same answer.
  [[nodiscard]] double spare_effort(int rung, std::int64_t steps) const {
    if (rung > most_rungs) return 0;
    const Problem next = plan(rung).problem;
    const auto ordinates = static_cast<double>(next.velocities.size());
    const auto cells = static_cast<double>(next.mesh.cells());
    // In units of about 0.3 microseconds on a 2 GHz core.
    const double modes =
        moments_ > 1 ? static_cast<double>(std::min(moments_, moments_carried(next.velocities)))
                     : 0;
    const double coupled = modes * order();
    const double plain = cells * (ordinates * ordinates + 200);
    const double factors = plain + cells * coupled * coupled / (goal.times.empty() ? 6 : 2);
    const double step_cost =
        is_implicit() ? plain / 12 + cells * coupled * coupled * (1.0 / 50 + coupled / 5000)
                      : (cells + 16) * (ordinates * (1 + modes / 10) + 20) / 40;
    const double work = step_cost * (1 + (is_implicit() ? 1.4 : 2) * static_cast<double>(steps));
    // About 1 GB at effort 1, and never the limit of the factors.
    if (is_implicit() && demands_.memory * factors > 2e7 * std::clamp(goal.effort, 1.0, 10.0))
      return 0;
    return 6e7 * goal.effort / (demands_.cost * work);
  }

  Goal goal;

 private:
  static constexpr int most_rungs = 24;

  Ladder(const Problem& problem, Goal wanted, const std::optional<Scheme>& scheme, double aim,
         const Demands& demands)
      : goal(std::move(wanted)),
        problem_(validated(problem, 1)),
        grading_(problem),
        demands_(demands),
        moments_(demands.moments) {
    require_between("accuracy", goal.accuracy, 1e-10, 0.1);
    require_between("density_accuracy", goal.density_accuracy.value_or(0.1), 1e-10, 0.1);
    if (goal.options.limiter != Limiter::none)
      refuse(
          {"a limiter is not allowed in a goal, whose errors it would spoil: use Limiter::none"});
    require_between("effort", goal.effort, 1e-6, 1e6);
    for (int side = 0; side < 2; ++side) {
      const Boundary& wall = wall_of(problem, side);
      if (const double cosine = wall.surface.inner_cosine(wall.beam.cosine);
          cosine > 0 && !wall.beam.current.is_zero())
        slant_ = std::min(slant_, std::max(4 * cosine, 1e-3));
    }
    observed_ = leaving_speeds(problem.left, problem.right, goal.cosines);
    for (Index j = 0; j < problem.mesh.cells(); ++j)
      moments_ = std::max(moments_, problem.phase(problem.mesh.centre(j)).size());
    double before = std::nextafter(problem.start_time, -infinity);
    for (const double t : goal.times) {
      if (!(t > before && is_finite(t))) {
        refuse({"the output time ", t, " is not allowed: they must be finite and increasing, from ",
                problem.start_time, " on"});
      }
      before = t;
    }
    // A finer goal starts higher, but not so high that two rungs overshoot it.
    first_ = std::pow(1e-2 / std::clamp(aim, goal.times.empty() ? 0 : 1e-4, 1e-2), 0.07);
    regime_ = goal.times.empty() ? steady_regime : smooth_regime;
    if (scheme ? !validated(*scheme).partition().streaming && !goal.times.empty()
               : can_follow_fronts())
      regime_ = front_regime;
    if (demands.has_matter) {
      const double collisions = grading_.least_opacity() + 30 / problem.mesh.length();
      regime_ = collisions * shortest_flight() > 1000 ? wave_regime : glow_regime;
    }
    if (scheme) regime_.scheme = *scheme;
    require_known_limit("automatic refinement", regime_.scheme, goal.options);
  }

  [[nodiscard]] Quadrature velocities(double q) const {
    if (goal.velocities && goal.cosines.empty()) return *goal.velocities;
    if (goal.velocities) return goal.velocities->observing(observed_);
    const double left = problem_.left.surface.index;
    const double right = problem_.right.surface.index;
    const bool splits = std::max(left, right) > 1;
    // A split needs more, and a phase function too. A sharp one sets the error of a steady state.
    const bool splits_twice = std::min(left, right) > 1 && left != right;
    const double least = splits_twice || (moments_ > 100 && goal.times.empty()) ? 20 : 12;
    const double wanted = std::max(regime_.ordinates(q), splits || moments_ > 3 ? least * q : 0);
    const Index count = std::min<Index>(2 * std::lround(wanted / 2), limits::ordinates);
    return (splits ? split_gauss(count, left, right) : grazing_gauss(count)).observing(observed_);
  }

  /// Each step aside to an output time costs a factorisation. Many evenly spaced times need none,
  /// if the step stays within their spacing.
  [[nodiscard]] double longest_step() const {
    const std::vector<double>& times = goal.times;
    if (times.size() < 16 || !is_implicit()) return no_cap;
    const double gap = (times.back() - times.front()) / static_cast<double>(times.size() - 1);
    const auto is_uneven = [&](double a, double b) { return std::abs(b - a - gap) > 1e-11 * gap; };
    const bool is_even = std::ranges::adjacent_find(times, is_uneven) == times.end();
    return is_even && times.front() - problem_.start_time < times.back() - times.front() ? gap
                                                                                         : no_cap;
  }

  static Goal with_times(Goal goal, const Outputs& run) {
    goal.times.clear();
    if (!run.last || run.last->is_steady()) return goal;
    for (const WallRecord& record : run.walls) goal.times.push_back(record.time);
    return goal;
  }

  /// The least way that particles fly between a change in the data and an output.
  [[nodiscard]] double shortest_flight() const {
    double least = infinity;
    std::vector<double> changes = switches_in(problem_);
    changes.push_back(problem_.start_time);
    for (const double change : changes) {
      const auto next = std::ranges::upper_bound(goal.times, change + 1e-9 * std::abs(change));
      if (next != goal.times.end()) least = std::min(least, *next - change);
    }
    return demands_.slowest * least / problem_.epsilon;
  }

  /// Whether an output sees particles that have not collided, and the whole run is few flights
  /// across a cell.
  [[nodiscard]] bool can_follow_fronts() const {
    if (goal.times.empty() || demands_.is_implicit ||
        !(shortest_flight() * grading_.least_opacity() < 10))
      return false;
    const Mesh cells = mesh(front_regime, 2, 0);
    const double flight = (goal.times.back() - problem_.start_time) / problem_.epsilon;
    return flight / cells.widths().minCoeff() * static_cast<double>(cells.cells()) < 3e5;
  }

  [[nodiscard]] Mesh mesh(const Regime& regime, double q, int rung) const {
    const double length = problem_.mesh.length();
    Mesh graded(
        grading_.edges({.growth = regime.growth(q),
                        .depth = regime.depth(q) * slant_,
                        .finest = regime.finest(q) * std::min(length, 3 * shortest_flight()),
                        .widest = regime.widest(q) * length,
                        .decay = 2 * regime.growth(q),
                        .darkness = goal.relative ? 650.0 : 70.0}));
    if (Grading::is_layered(problem_)) return graded;
    // Only the user's mesh knows what the functions need. The grading adds to it, but no slivers.
    const Mesh own = problem_.mesh.fitted_to(landmarks_in(problem_))
                         .refined(rung + std::lround(std::pow(step, rung)));
    std::vector<double> edges(own.edges().data(), own.edges().data() + own.cells() + 1);
    for (Index j = 1; j < graded.cells(); ++j) {
      const double x = graded.edge(j);
      const Index k = own.locate(x);
      const double least = std::min({graded.width(j - 1), graded.width(j), own.width(k)}) / 3;
      if (std::min(x - own.edge(k), own.edge(k + 1) - x) > least) edges.push_back(x);
    }
    std::sort(edges.begin(), edges.end());
    return Mesh(edges);
  }

  Problem problem_;
  Regime regime_{};
  Grading grading_;
  Demands demands_;
  double first_ = 1;
  double slant_ = 1;  // by how much a grazing beam shortens the first cells
  Index moments_;     // the most of any phase function
  std::vector<double> observed_;
};

}  // namespace micromacro::detail
