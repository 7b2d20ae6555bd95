#pragma once

#include "micromacro/strategy/valid_options.hpp"  // under its released path
