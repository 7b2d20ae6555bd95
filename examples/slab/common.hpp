#pragma once

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include <micromacro/model/answer.hpp>

#include "support/messages.hpp"
#include "support/text_table.hpp"

// The names that every part of slab uses.
namespace slab {

namespace fs = std::filesystem;
namespace mm = micromacro;
using support::refuse;
using support::show;
using support::text;

/// A result that is exactly 0 states the least error that there is, and is no noise.
inline bool is_noise(const mm::Estimate& result) {
  return result.is_noise() && result.error > 1e-250;
}

inline mm::Estimate operator*(double factor, const mm::Estimate& result) {
  return {factor * result.value, std::abs(factor) * result.error};
}

}  // namespace slab
