#pragma once

#include "micromacro/automatic/refinement.hpp"  // under its released path
