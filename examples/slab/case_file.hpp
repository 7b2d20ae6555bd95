#pragma once

#include <string>

#include "entry.hpp"

namespace slab {

/// Reads a TOML case file.
Document read_case(const std::string& path);

}  // namespace slab
