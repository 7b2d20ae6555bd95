#pragma once

#include "micromacro/model/stack.hpp"

// What a fit finds.
namespace micromacro {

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

}  // namespace micromacro
