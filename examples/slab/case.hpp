#pragma once

#include <micromacro/fit/measurement.hpp>

#include "material_keys.hpp"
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
  /// The libraries and the tables that it names.
  std::vector<fs::path> inputs = {};
  /// The goal's detectors begin with those of the responses. The probes follow.
  std::size_t responses = 0;
  /// If there are measurements, the case is a fit, and has no physics.
  std::vector<mm::Unknown> unknowns = {};
  std::vector<mm::Measurement> measurements = {};

  [[nodiscard]] bool is_steady() const { return goal.times.empty(); }
  [[nodiscard]] bool has_temperature() const { return !physics->columns().empty(); }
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
  /// For each region, its material at the start and after each change.
  std::vector<std::vector<MaterialKeys>> materials;
};

/// Each gives a case its physics, from the keys that only it reads. With no `scheme`, an automatic
/// solve chooses one.
void add_groups(const Input& input, const std::optional<mm::Scheme>& scheme, Case& result);
void add_thermal(const Input& input, Case& result);
/// Adds the responses and the probes to the goal of a case that has its physics.
void add_detectors(const Input& input, Case& result);

/// Gives a case its measurements and its unknowns, and refuses the keys that a fit cannot honour.
void add_fit(const Input& input, Case& result);
/// Fits such a case, and writes its results.
void run_fit(const Case& given, const Storage& storage);

}  // namespace slab
