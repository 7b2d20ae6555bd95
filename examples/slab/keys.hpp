#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <micromacro/model/stack.hpp>
#include <micromacro/solver/goal.hpp>

#include "entry.hpp"

// The keys of a case, each read by itself.
namespace slab {

namespace mm = micromacro;

/// split_gauss(), by the signature of the other rules. The case supplies the indices.
inline mm::Quadrature split_rule(mm::Index ordinates) { return mm::split_gauss(ordinates, 1); }

/// What the keys of the whole slab say.
struct Settings {
  using Velocities = mm::Quadrature (*)(mm::Index);

  mm::Stack stack;
  mm::Goal goal;
  Velocities velocities = mm::double_gauss;  // null for the telegraph equation
  mm::Index ordinates = 16;
  mm::Wall wall = mm::Wall::upwind;
  int order = 3;
  mm::StrategyKind strategy = mm::StrategyKind::fully_implicit;
  bool steady = false;
  std::string find;  // "k" or "alpha", which counts as steady
  bool estimate = true;
  std::vector<double> view, depths;
};

/// What those of one region say.
struct Region {
  mm::Layer layer;
  mm::Region cells{};
};

/// Both refuse a key that is unknown or given twice, and a bad value.
void read_keys(const Entries& entries, Settings& settings);
Region read_region(const Entries& entries);

/// Refuses what only one group of plain particles can have, such as "with thermal radiation".
void require_plain(const Entries& given, const Settings& settings, const char* with_physics);

enum class Takes : std::uint8_t { word, list, truth };

struct KeyHelp {
  std::string name, help;
  Takes takes;
};

/// The keys of the whole slab, each of which is also a flag, and those of a region.
std::vector<KeyHelp> slab_keys();
std::vector<KeyHelp> region_keys();

inline constexpr const char* view_rule = "two increasing values of x that take in some of the slab";

}  // namespace slab
