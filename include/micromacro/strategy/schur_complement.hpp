#pragma once

#include "micromacro/imex/schur_complement.hpp"  // under its released path
#include "micromacro/strategy/strategies.hpp"
