#pragma once

// All that a solve needs. The analysis, file and MPI headers, the automatic solves and
// solver/runtime.hpp are included by name, since they cost compile time or need another library.
#include "micromacro/imex/schur_complement.hpp"
#include "micromacro/solver/solver.hpp"
#include "micromacro/solver/steady_state.hpp"
#include "micromacro/version.hpp"
