#pragma once

#include <vector>

#include "../case.hpp"

namespace slab {

/// Gives a case the physics of thermal radiation, from the keys that ask for it.
void add_thermal(const Entries& given, const std::vector<Entries>& regions,
                 const Settings& settings, Case& result);

}  // namespace slab
