#pragma once

#include "micromacro/imex/imex_walls.hpp"  // under its released path
#include "micromacro/strategy/strategies.hpp"
