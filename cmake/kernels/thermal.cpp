#include "thermal.hpp"

#include "kernels.hpp"

namespace micromacro::detail {
template Solver make_thermal_solver<ThermalStage>(const thermal::Problem&, const Scheme&,
                                                  const Options&, ResolventFactory);
}  // namespace micromacro::detail
