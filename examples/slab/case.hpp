#pragma once

#include <optional>
#include <string>
#include <vector>

#include "keys.hpp"
#include "physics.hpp"

namespace slab {

/// A layered slab, and how to solve it.
struct Case {
  mm::Stack stack;
  /// With no times, the steady state or a mode is wanted.
  mm::Goal goal;
  /// On the cells that the regions give. Without it the mesh is automatic.
  std::optional<mm::Problem> problem;
  /// With an automatic mesh, there is one only if the user has chosen it.
  std::optional<mm::Scheme> scheme;
  bool estimates;
  bool has_accuracy;
  bool has_speed;
  /// The range of x that the pictures show.
  double view_from, view_to;
  /// Where the input may not mean what it was taken for.
  std::vector<std::string> doubts;

  /// Where to give the currents in each direction; by default on the edges of the cells.
  std::vector<double> depths = {};
  /// With groups or heat, `stack` and `problem` give only the layers, the walls and the mesh.
  std::shared_ptr<const Physics> physics = std::make_shared<Physics>();
  std::vector<std::filesystem::path> libraries = {};

  [[nodiscard]] bool is_steady() const { return goal.times.empty(); }
  /// Takes <v g>, and the terms of a Balance of particles, to the user's units.
  [[nodiscard]] double unit() const { return 1 / stack.speed; }
};

/// A later document overrides an earlier one key by key, and its regions replace theirs.
Case make_case(const std::vector<Document>& documents);

}  // namespace slab
