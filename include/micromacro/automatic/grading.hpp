#pragma once

#include "micromacro/automatic/model.hpp"

namespace micromacro::detail {

/// The least and the largest Sigma_t of any layer.
inline std::pair<double, double> opacities_of(const Features& features) {
  const auto [least, most] = std::ranges::minmax(features.layers, {}, &LayerScales::total);
  return {least.total, most.total};
}

/// The least way that particles fly between a change in the data and an output.
inline double shortest_flight(const Features& features, const std::vector<double>& times) {
  double least = infinity;
  std::vector<double> changes = features.switches;
  changes.push_back(features.start_time);
  for (const double change : changes) {
    const auto next = std::ranges::upper_bound(times, change + 1e-9 * std::abs(change));
    if (next != times.end()) least = std::min(least, *next - change);
  }
  return features.speed * least;
}

/// h(d) = min(growth (d0 + d), decay / kappa),    d0 = min(depth / Sigma_t, finest)
///
/// The width of a cell at the distance d from a wall or an interface. In a uniform layer f is a sum
/// of exponentials in d, and a diffusing front has the width of its distance, so cells that grow in
/// proportion resolve all alike. The second bound keeps the digits of what decays as exp(-kappa d).
class Grading {
 public:
  struct Rule {
    double growth;
    double depth;   // in mean free paths
    double finest;  // a length
    double widest;  // a length
    double decay;   // in decay lengths
    double cutoff;  // the decay lengths from all sources beyond which f has no digits to keep
  };

  Grading(const Features& features, double rounding)
      : rounding_(rounding),
        is_mirror_{features.left.kind == Boundary::Kind::reflective,
                   features.right.kind == Boundary::Kind::reflective} {
    for (const LayerScales& layer : features.layers) layers_.push_back({layer});
    find_distances(0, features.left);
    find_distances(1, features.right);
  }

  [[nodiscard]] std::vector<double> edges(const Rule& rule) const {
    std::vector<double> x{layers_[0].from};
    for (const Layer& layer : layers_) {
      const bool from_left = &layer != &layers_[0] || !is_mirror_[0];
      const bool from_right = &layer != &layers_.back() || !is_mirror_[1];
      const double width = layer.to - layer.from;
      const auto first = std::ssize(x);
      const double middle = from_left == from_right ? width / 2 : from_left ? width : 0;
      if (width > std::min(cell(layer, 0, 0, rule), cell(layer, 1, 0, rule))) {
        for (const double d : march(layer, 0, middle, rule)) x.push_back(layer.from + d);
        if (middle > 0 && middle < width) x.push_back(layer.from + middle);
        std::vector<double> back = march(layer, 1, width - middle, rule);
        for (; !back.empty(); back.pop_back()) x.push_back(layer.to - back.back());
      }
      x.push_back(layer.to);
      for (const double d : skin(layer.skins[0], x.begin()[first] - layer.from, rule))
        x.insert(x.begin() + first, layer.from + d);
      for (const double d : skin(layer.skins[1], layer.to - x.end()[-2], rule))
        x.insert(x.end() - 1, layer.to - d);
    }
    return x;
  }

  [[nodiscard]] double thinnest_cell() const { return 16 * rounding_; }

 private:
  struct Layer : LayerScales {
    /// The optical distance from each end to the nearest source beyond it, in decay lengths.
    FixedArray<double, 2> to_source{};
  };

  void find_distances(int side, const Boundary& wall) {
    const bool is_dark = wall.kind != Boundary::Kind::periodic && wall.data.is_constant() &&
                         wall.data(0, 0) == 0 && wall.beam.current.is_zero();
    double distance = is_dark ? infinity : 0;
    for (Index n = 0; n < layers_.count(); ++n) {
      Layer& layer = layers_[side == 0 ? n : layers_.count() - 1 - n];
      layer.to_source[side] = layer.has_source ? 0 : distance;
      distance = layer.has_source ? 0 : distance + layer.decay_rate * (layer.to - layer.from);
    }
  }

  /// The width of the cell that begins at the distance d from one end of a layer.
  [[nodiscard]] double cell(const Layer& layer, int side, double d, const Rule& rule) const {
    const double beyond =
        layer.to_source[1 - side] + layer.decay_rate * (layer.to - layer.from - d);
    const double grown =
        rule.growth * (std::min(quotient(rule.depth, layer.total), rule.finest) + d);
    // So as not to step over the place where the light from the other end begins to matter.
    const double dark =
        (std::min(layer.to_source[side] + layer.decay_rate * d > rule.cutoff ? infinity : 0,
                  beyond - rule.cutoff));
    const double lit = quotient(std::max(rule.decay, dark), layer.decay_rate);
    return std::max(std::min({grown, lit, rule.widest}), thinnest_cell());
  }

  /// The distances of the inner edges from one end of a layer, up to `length`.
  [[nodiscard]] std::vector<double> march(const Layer& layer, int side, double length,
                                          const Rule& rule) const {
    std::vector<double> distances;
    for (double d = cell(layer, side, 0, rule); d < length; d += cell(layer, side, d, rule))
      distances.push_back(d);
    // The last two cells share what is left, so that neither is a sliver.
    if (!distances.empty())
      distances.back() = std::midpoint(distances.size() > 1 ? distances.end()[-2] : 0, length);
    return distances;
  }

  /// The distances of the edges that cut up an end cell of that `width`, farthest first. Beyond 4
  /// depths nothing has changed, so few will do. Their ratio was set by hand.
  [[nodiscard]] std::vector<double> skin(const FixedArray<double, 2>& depths, double width,
                                         const Rule& rule) const {
    std::vector<double> distances;
    const double finest = std::max(rule.growth * depths[0] / 2, thinnest_cell());
    const double ratio = 1 + 8 * rule.growth;
    for (double d = std::min(4 * depths[1], width / ratio); d > finest; d /= ratio)
      distances.push_back(d);
    return distances;
  }

  Buffer<Layer> layers_;
  double rounding_;
  FixedArray<bool, 2> is_mirror_;
};

}  // namespace micromacro::detail
