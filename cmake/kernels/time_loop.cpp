#include <micromacro/solver/integrator.hpp>

template class micromacro::detail::TimeLoop<micromacro::detail::Trajectory>;
