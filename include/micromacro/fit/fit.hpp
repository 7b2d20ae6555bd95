#pragma once

#include <functional>

#include "micromacro/fit/measurement.hpp"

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

struct FittedValue {
  /// Such as "layers[1].absorption" or "measurements[0].shift".
  std::string name;
  double value = 0;
  /// One standard error, which includes the next. It is infinite if the data leave the value open.
  double error = 0;
  /// The part that comes from the rays and the inversion, and not from the data.
  double numerical_error = 0;
  bool is_at_bound = false;
};

struct Fit {
  /// With the values that were found.
  Stack stack;
  /// The unknowns in order, and then the free scale and the free shift of each measurement.
  std::vector<FittedValue> parameters;
  Eigen::MatrixXd correlations;
  /// For each value of each measurement: the model, the error that it was given or that its count
  /// has, and (value - model) / error.
  std::vector<std::vector<double>> predictions, errors, residuals;
  double chi_squared = 0;
  Index degrees_of_freedom = 0;
  int evaluations = 0;
  bool has_converged = false;
  /// Why the values or their errors are not to be trusted; empty if nothing speaks against them.
  std::vector<std::string> warnings;
};

/// Minimises chi^2 within the bounds. Light must fall on one wall of the stack, with no source.
Fit fit(const Stack& stack, const std::vector<Unknown>& unknowns,
        const std::vector<Measurement>& measurements, const FitOptions& options = {});

}  // namespace micromacro

#ifndef MICROMACRO_COMPILED
#include "micromacro/fit/fit_impl.hpp"
#endif
