#pragma once

#include <functional>

#include "micromacro/automatic/scales.hpp"

namespace micromacro {
namespace detail {

/// Ever finer solves of one problem, as a Refinement sees them: on meshes, or by exact layers.
class Sequence {
 public:
  /// How many times over the effort pays for a level.
  struct Spare {
    double work, memory;
  };

  /// A fineness of 3000, which no effort pays for.
  static constexpr int most_levels = 25;

  Sequence(Goal wanted, double start_time) : goal(std::move(wanted)) {
    require_between("accuracy", goal.accuracy, 1e-10, 0.1);
    require_between("density_accuracy", goal.density_accuracy.value_or(0.1), 1e-10, 0.1);
    if (goal.density_accuracy && !goal.profiles)
      refuse(
          {"a density_accuracy is not allowed with profiles = false, which asks for no density"});
    if (goal.options.limiter != Limiter::none)
      refuse(
          {"a limiter is not allowed in a goal, whose errors it would spoil: use Limiter::none"});
    require_between("effort", goal.effort, 1e-6, 1e6);
    double before = std::nextafter(start_time, -infinity);
    for (const double t : goal.times) {
      if (!(t > before && is_finite(t))) {
        refuse({"the output time ", t, " is not allowed: they must be finite and increasing, from ",
                start_time, " on"});
      }
      before = t;
    }
  }
  virtual ~Sequence() = default;

  [[nodiscard]] virtual Resolution resolution(int level) const = 0;
  /// The largest factor by which one level is believed to divide an error, on these ordinates.
  [[nodiscard]] virtual double most_gain(const Quadrature& velocities) const = 0;
  [[nodiscard]] virtual Scales scales(const Measured& run) const = 0;
  /// Given the steps of the level before, if there was one. The work is counted and not timed, so
  /// that every machine gives the same answer.
  [[nodiscard]] virtual Spare spare_effort(int level, std::optional<std::int64_t> steps) const = 0;
  /// The share of a result that every level leaves in doubt.
  [[nodiscard]] virtual double rounding() const = 0;
  /// What no level can mend, and so no difference shows; empty if there is nothing.
  [[nodiscard]] virtual std::string blind_spot() const { return ""; }

  Goal goal;

 protected:
  /// Of that work and that memory. A unit of work is about 0.3 microseconds on a 2 GHz core, so
  /// that 1e8 are 30 s. The memory may be from 2 GB to 6 GB.
  [[nodiscard]] Spare spare_of(double work, double bytes) const {
    return {1e8 * goal.effort / work,
            quotient(32 * std::clamp(6e7 * goal.effort, 6e7, 2e8), bytes)};
  }

  void require_depths(const Mesh& span) const {
    for (const double x : goal.depths) {
      if (!is_nan(x) && span.contains(x)) continue;
      refuse({"the depth ", x, " is not allowed: it must be in the slab, from ", span.left(),
              " to ", span.right()});
    }
  }
};

}  // namespace detail

/// A way to a goal that needs no mesh and no steps. A model may offer one to the driver, as
/// exact_method(goal); its members are for the library's own use.
class ExactMethod : public detail::Sequence {
 public:
  using Sequence::Sequence;

  /// None if it was stopped.
  [[nodiscard]] virtual std::optional<Outputs> solve(
      int level, const std::function<bool()>& should_stop) const = 0;

  /// What keeps a mesh from taking over, such as "frequencies"; empty if nothing does.
  std::string necessity;
};

}  // namespace micromacro
