#pragma once

#include "keys.hpp"
#include "physics.hpp"

namespace slab {

/// A layered slab, and how to solve it.
struct Case {
  mm::Stack stack;
  /// With no times, the steady state or a mode is wanted.
  mm::Goal goal;
  /// Where to give the currents in each direction; by default on the edges of the cells.
  std::vector<double> depths;
  /// The range of x that the pictures show.
  double view_from, view_to;
  /// Where the input may not mean what it was taken for.
  std::vector<std::string> doubts;
  bool estimates = true;
  bool has_pictures = true;
  bool has_accuracy = false;
  bool has_speed = false;
  /// That of the cells which the regions give. Without it the mesh is automatic.
  std::optional<mm::Resolution> resolution = {};
  /// It does the solving; `stack` gives only the layers and the walls, for the results.
  std::shared_ptr<const Physics> physics = {};
  std::vector<fs::path> libraries = {};

  [[nodiscard]] bool is_steady() const { return goal.times.empty(); }
  /// Takes <v g> to the user's units.
  [[nodiscard]] double unit() const { return physics->units().current; }
};

/// A later document overrides an earlier one key by key, and its regions replace theirs.
Case make_case(const std::vector<Document>& documents);

/// All the documents as one. The entries that count are first in `given`.
struct Input {
  Entries given;
  Settings settings;
  std::vector<Entries> regions;
  /// Where the paths in the regions start.
  fs::path folder;
};

/// Refuses what only one group of plain particles can have, such as "with thermal radiation".
void require_plain(const Input& input, const char* with_physics);

/// Each gives a case its physics, from the keys that only it reads. With no `scheme`, an automatic
/// solve chooses one.
void add_groups(const Input& input, const std::optional<mm::Scheme>& scheme, Case& result);
void add_thermal(const Input& input, Case& result);

}  // namespace slab
