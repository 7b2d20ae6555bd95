#pragma once

// A released path, for programs that include it by name.
#include "micromacro/imex/imex_walls.hpp"
