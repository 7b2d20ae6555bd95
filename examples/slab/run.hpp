#pragma once

#include "case.hpp"
#include "storage.hpp"

namespace slab {

/// Solves a case and writes its results. Returns the exit status: 0, or 128 plus the number of the
/// signal that stopped it.
int run(const Case& given, const Storage& storage);

}  // namespace slab
