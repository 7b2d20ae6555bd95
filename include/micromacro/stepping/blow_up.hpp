#pragma once

#include "micromacro/stepping/step_size.hpp"
#include "micromacro/stepping/stepper.hpp"

namespace micromacro::detail {

/// |f| <= max(|f| at the start, |inflow|) + the integral of |G| over time
///
/// The maximum principle, by which a run that has gone unstable is told from one that is large.
struct BlowUpGuard {
  /// For physics that has no such principle.
  static constexpr double none = 1e300;

  double bound = 0;

  void after_step(double dt, const DataSize& data) {
    bound = std::max(bound, data.inflow) + dt * data.source;
  }

  /// The factor is not critical: overshoots stay far below it, and an instability soon passes it.
  [[nodiscard]] bool allows(double size) const { return is_between(size, 0, 1e4 * bound); }

  [[noreturn]] MICROMACRO_COLD void report(const Scheme& scheme, double time, double size,
                                           const StepSize& sizes, bool is_graded) const {
    std::string cause =
        is_graded
            ? "The data may be too large for double precision, or the step too long for the walls"
            : "This start may not cope with an initial layer: try Start::automatic";
    if (!sizes.is_stable_known) {
      cause = text({"The step, ", FormatArg(sizes.step, 4),
                    ", may be above the stability limit, which ",
                    "FourierAnalysis finds. Or the scheme may not cope with an initial layer"});
    } else if (sizes.step > sizes.stable.step) {
      cause = text({"The step, ", FormatArg(sizes.step, 4), ", is above the safe step, ",
                    FormatArg(sizes.stable.step, 4), ", which is set by ", sizes.stable.reason,
                    ". Leave time_step unset, or use FullyImplicit"});
    }
    fail({"the solution of ", scheme.name(), " blew up at t = ", FormatArg(time, 6),
          ": its size is ", FormatArg(size, 3), ", and the data allow ", FormatArg(bound, 3), ". ",
          cause});
  }
};

}  // namespace micromacro::detail
