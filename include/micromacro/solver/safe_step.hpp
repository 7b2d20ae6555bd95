#pragma once

#include "micromacro/stepping/safe_step.hpp"  // under its released path
