#pragma once

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "support/messages.hpp"
#include "support/text_table.hpp"

// The names that every part of slab uses.
namespace slab {

namespace fs = std::filesystem;
namespace mm = micromacro;
using support::refuse;
using support::show;
using support::text;

}  // namespace slab
