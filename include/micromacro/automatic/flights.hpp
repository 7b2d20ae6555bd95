#pragma once

#include "micromacro/automatic/grading.hpp"

namespace micromacro::detail {

/// s = c (t - t_0)
///
/// How far the particles fly between a jump in the data and an output, beside the slab and its mean
/// free paths. That decides whether a transient has fronts, and what it costs to follow them.
class Flights {
 public:
  Flights(const Features& features, const std::vector<double>& times)
      : shortest(shortest_flight(features, times)),
        longest(times.empty() ? 0 : (times.back() - features.start_time) * features.speed),
        length_(features.layers.back().to - features.layers.front().from),
        least_opacity_(opacities_of(features).first) {
    double loss = 0;  // of two crossings, as an exponent
    for (const LayerScales& layer : features.layers)
      loss += 2 * layer.total * (layer.to - layer.from);
    for (const Boundary* wall : {&features.left, &features.right})
      loss -= std::log(std::max(mirrored(surface_of(*wall), 1), 1e-300));
    // Two crossings at a time, a front is followed until exp(-40) of it is left.
    passes = static_cast<double>(features.fronts.size()) *
             (1 + std::min(longest / length_, quotient(80, loss)));
  }

  /// Whether an output sees particles that have not collided. After 10 mean free paths, 5e-5 of
  /// them are left, and as few in a void that they could have crossed 2e4 times.
  [[nodiscard]] bool show_fronts() const {
    return shortest < 2e4 * length_ && shortest * least_opacity_ < 10;
  }

  /// How far the ordinates fan out, in the shortest length that a mesh resolves. Their fronts must
  /// stay closer together than the cells are. After about 3 mean free paths they are gone.
  [[nodiscard]] double crossings() const {
    return std::min(longest, quotient(3, least_opacity_)) / std::min(shortest, length_);
  }

  double shortest, longest;
  /// Over the mesh in each step, if the fronts are followed exactly: one for each, and one more
  /// for every time that it is mirrored.
  double passes = 0;

 private:
  double length_, least_opacity_;
};

}  // namespace micromacro::detail
