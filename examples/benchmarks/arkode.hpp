#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <micromacro/analysis/matrix_form.hpp>

namespace bench {

namespace mm = micromacro;
using mm::Index;

/// One way to run SUNDIALS ARKODE.
struct ArkodeMethod {
  /// What is implicit, and so which direct solver is used.
  enum class Split : std::uint8_t {
    scattering,  ///< A diagonal solve.
    coupled,     ///< As in Strategy 3: the Schur complement, by sparse Cholesky.
    everything,  ///< The whole operator, by sparse LU.
  };
  std::string name;
  Split split;
  /// SUNDIALS's numbers of the two tables. The explicit one is -1 if there is none, and both are -1
  /// for the scheme (4,4,3) of Ascher, Ruuth and Spiteri.
  int implicit_table, explicit_table;
};

std::vector<ArkodeMethod> arkode_methods();

/// The coefficients of rho at time t, from isotropic data with sigma_s = 1 and no absorption; NaN
/// if ARKODE gives up. With steps = 0, ARKODE chooses them for `tolerance`.
Eigen::VectorXd solve_by_arkode(const mm::MatrixForm& form, const Eigen::VectorXd& initial,
                                double t, const ArkodeMethod& method, Index steps,
                                double tolerance);

}  // namespace bench
