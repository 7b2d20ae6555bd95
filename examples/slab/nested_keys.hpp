// The values that have keys of their own: a wall, a plane source and a range of times.
#pragma once

#include <vector>

#include "keys.hpp"

namespace slab {

void read_wall(const Entry& entry, mm::Boundary& wall, mm::Window& on);
mm::PlaneSource read_plane(const Entry& entry);
std::vector<double> times_in_range(const Entries& parts);

}  // namespace slab
