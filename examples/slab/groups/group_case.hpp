#pragma once

#include <vector>

#include "../case.hpp"

namespace slab {

/// Gives a case the physics of groups and fission, from the keys that ask for it. The paths of
/// libraries start from `folder`.
void add_groups(const Entries& given, const std::vector<Entries>& regions,
                const std::filesystem::path& folder, const Settings& settings, Case& result);

}  // namespace slab
