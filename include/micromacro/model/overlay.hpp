#pragma once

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

  const char* name = "";  // in files
  Index entries = 0;      // in a row of a state
  Index profile_count = 0;
  Buffer<Lanes> initial;
  /// The range of its speeds, where the slab's own is 1.
  double slowest = 1;
  double fastest = 1;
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
};

/// An eigenvalue, and the size against which its error is judged.
struct Eigenvalue {
  const char* name;
  double value, scale;
};

}  // namespace micromacro::detail
