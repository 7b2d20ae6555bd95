#pragma once

#include <functional>

#include "micromacro/fit/measurement.hpp"
#include "micromacro/fit/result.hpp"

// The properties of layers that best explain measurements; see docs/fitting.md.
namespace micromacro {

struct FitOptions {
  /// Scales the work of one solve, which at 1 takes up to a few seconds.
  double effort = 1;
  /// The most times that the model and its derivatives are found.
  int evaluation_budget = 200;
  /// Is asked during each solve. If it returns true, the fit throws a SolveFailure.
  std::function<bool()> should_stop = {};
};

/// Minimises chi^2 within the bounds. Light must fall on one wall of the stack, with no source.
Fit fit(const Stack& stack, const std::vector<Unknown>& unknowns,
        const std::vector<Measurement>& measurements, const FitOptions& options = {});

}  // namespace micromacro

#ifndef MICROMACRO_COMPILED
#include "micromacro/fit/fit_impl.hpp"
#endif
