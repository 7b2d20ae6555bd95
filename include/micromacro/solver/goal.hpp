#pragma once

#include "micromacro/automatic/goal.hpp"  // under its released path
