#pragma once

#include <nvector/nvector_serial.h>

#include <Eigen/Core>
#include <cmath>

namespace bench {

inline Eigen::Map<Eigen::ArrayXd> values(N_Vector x) { return {NV_DATA_S(x), NV_LENGTH_S(x)}; }

/// A serial SUNDIALS vector whose arithmetic is compiled here, with the benchmark's own flags. The
/// packaged library may be built without optimisation, which makes ARKODE several times slower.
inline N_Vector fast_vector(Eigen::Index size, SUNContext context) {
  N_Vector vector = N_VNew_Serial(size, context);
  auto& ops = *vector->ops;
  ops.nvconst = [](double c, N_Vector z) { values(z).setConstant(c); };
  ops.nvscale = [](double c, N_Vector x, N_Vector z) { values(z) = c * values(x); };
  ops.nvabs = [](N_Vector x, N_Vector z) { values(z) = values(x).abs(); };
  ops.nvinv = [](N_Vector x, N_Vector z) { values(z) = values(x).inverse(); };
  ops.nvaddconst = [](N_Vector x, double c, N_Vector z) { values(z) = values(x) + c; };
  ops.nvlinearsum = [](double a, N_Vector x, double b, N_Vector y, N_Vector z) {
    values(z) = a * values(x) + b * values(y);
  };
  ops.nvwrmsnorm = [](N_Vector x, N_Vector w) {
    return std::sqrt((values(x) * values(w)).square().mean());
  };
  ops.nvlinearcombination = [](int count, double* c, N_Vector* x, N_Vector z) {
    values(z) = c[0] * values(x[0]);
    for (int i = 1; i < count; ++i) {
      if (c[i] != 0) values(z) += c[i] * values(x[i]);
    }
    return 0;
  };
  return vector;
}

}  // namespace bench
