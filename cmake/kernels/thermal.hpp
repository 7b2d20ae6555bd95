#pragma once

// Included ahead of the programs that use thermal radiation, as kernels.hpp is ahead of all.
#include <micromacro/thermal/thermal.hpp>

namespace micromacro::detail {
extern template Solver make_thermal_solver<ThermalStage>(const thermal::Problem&, const Scheme&,
                                                         const Options&, ResolventFactory);
}  // namespace micromacro::detail
