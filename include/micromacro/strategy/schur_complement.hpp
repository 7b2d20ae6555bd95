#pragma once

// A released path, for programs that include it by name.
#include "micromacro/imex/schur_complement.hpp"
#include "micromacro/strategy/strategies.hpp"
