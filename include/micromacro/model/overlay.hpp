#pragma once

#include <utility>
#include <vector>

#include "micromacro/core/lanes.hpp"
#include "micromacro/space/field.hpp"

namespace micromacro::detail {

/// Further physics on a slab, such as energy groups, as the time loop and the results see it.
///
/// It has a Stage of its own, and a state in each level. The slab then gives the mesh and the data,
/// and the level's other fields show what the state adds up to.
class Overlay {
 public:
  /// Each row of a state begins with the cell means of what is in the slab and of what it has
  /// produced so far. Then come the modes of the profiles, by which errors are measured too.
  enum Entry : Index { content, produced, first_profile };

  virtual ~Overlay() = default;
  [[nodiscard]] virtual std::vector<Field> profiles(const Buffer<Lanes>& state) const = 0;
  /// What a time series holds of a state.
  [[nodiscard]] virtual std::vector<Field> records(const Buffer<Lanes>& state) const {
    return profiles(state);
  }
  /// The share of a state that its results have had to hide, and the cell that has most of that.
  [[nodiscard]] virtual std::pair<double, Index> undershoot(const Buffer<Lanes>& /*state*/) const {
    return {0, 0};
  }

  const char* name = "";  // in files
  Index entries = 0;      // in a row of a state
  Index profile_count = 0;
  Buffer<Lanes> initial;
  /// The range of its speeds, where the slab's own is 1.
  double slowest = 1;
  double fastest = 1;
  /// If it is not, nothing bounds how fast a state can change, and an error may never fade.
  bool is_linear = true;
  std::vector<double> samples;  // by which files tell it from another
};

/// What an overlay changes about the cost and the needs of automatic solves.
struct Demands {
  double cost = 1;
  double memory = 1;
  double slowest = 1;
  Index moments = 1;
  bool is_implicit = false;
  bool has_eigenvalue = false;
  /// It can carry waves, and hold far more than the particles do.
  bool has_matter = false;
  /// By functions of time that the slab does not show.
  bool is_driven = false;
};

/// An eigenvalue, and the size against which its error is judged.
struct Eigenvalue {
  const char* name;
  double value, scale;
};

}  // namespace micromacro::detail
