#pragma once

#include "micromacro/automatic/one_group.hpp"  // under its released path
