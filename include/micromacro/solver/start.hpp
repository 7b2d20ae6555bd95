#pragma once

#include "micromacro/stepping/starter.hpp"  // under its released path
