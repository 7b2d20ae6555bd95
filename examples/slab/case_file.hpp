#pragma once

#include <string>

#include "entry.hpp"

namespace slab {

/// Reads the plain text of a TOML case file. `name` stands for the file in messages.
Document parse_case(const std::string& text, const std::string& name);

}  // namespace slab
