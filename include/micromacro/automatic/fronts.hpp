#pragma once

#include "micromacro/automatic/model.hpp"

namespace micromacro::detail {

/// x = x_0 + mu c (t - t_0), folded by the walls that mirror it
///
/// Where the fronts of uncollided particles stand at the output times. rho has a kink or a jump
/// there, so a mesh gets an edge on each. The collided particles pile up just behind it, and need
/// cells that are small beside the way that it has come.
class StandingFronts {
 public:
  StandingFronts(const Features& features, const std::vector<double>& times)
      : interfaces_(edges_of(features)) {
    for (const Front& front : features.fronts) {
      auto t = std::ranges::upper_bound(times, front.time);
      for (int n = 0; n < most && t != times.end() && add(features, front, *t - front.time); ++n)
        ++t;
    }
    std::ranges::stable_sort(places_, {}, &StandingFront::scale);
  }

  /// The longest time since it set out that any of them has stood.
  [[nodiscard]] double longest_life() const { return longest_life_; }

  /// Beside a front that nothing has weakened, cells are that `share` of its way. Two edges are at
  /// least `thinnest` apart.
  [[nodiscard]] Mesh added_to(const Mesh& mesh, double share, double thinnest) const {
    if (places_.empty()) return mesh;
    std::vector<double> fixed = interfaces_;
    std::vector<Focus> foci;
    for (const StandingFront& front : places_) {
      const auto is_near = [&](double x) { return std::abs(x - front.x) < thinnest; };
      if (std::ssize(foci) == most) break;
      if (std::ranges::any_of(foci, is_near, &Focus::x)) continue;
      if (std::ranges::none_of(fixed, is_near)) fixed.push_back(front.x);
      // The cells all along its way smear it, so those behind it grow slowly.
      foci.emplace_back(front, std::max(share * front.scale, thinnest), 2 * share, 1);
    }
    return remeshed(mesh, fixed,
                    [&](double x, double usual) { return std::min(usual, widest_at(x, foci)); });
  }

 private:
  /// The fronts that get an edge, and how often each may be mirrored. Both bound the cost: a
  /// lamp with that many outputs on its way takes most of the usual effort.
  static constexpr int most = 256;
  /// The optical depth beyond which a front is left to the other cells: 6e-6 of it remains.
  static constexpr double deepest = 12;

  /// Returns false if the front is gone by then.
  bool add(const Features& features, Front front, double elapsed) {
    const std::vector<LayerScales>& layers = features.layers;
    const double whole = std::abs(front.cosine) * features.speed * elapsed;
    double way = whole;
    double depth = 0;
    for (int pass = 0; pass < most && depth < deepest; ++pass, front.cosine = -front.cosine) {
      const bool is_rightward = front.cosine > 0;
      const double wall = is_rightward ? layers.back().to : layers.front().from;
      const double rest = std::abs(wall - front.x);
      const double x = way < rest ? front.x + std::copysign(way, front.cosine) : wall;
      for (const auto& layer : layers) {
        const auto inside = [&](double y) { return std::clamp(y, layer.from, layer.to); };
        depth += layer.transport.value_or(layer.total) *
                 std::abs((inside(x) - inside(front.x)) / front.cosine);
      }
      if (way < rest && depth < deepest) {
        // Its scale is the way that it has come, and more as it has faded. The 4 was set by hand.
        places_.push_back({x, is_rightward, whole * std::exp(depth / 4)});
        longest_life_ = std::max(longest_life_, elapsed);
        return true;
      }
      const Surface surface = surface_of(is_rightward ? features.right : features.left);
      depth -= std::log(std::max(mirrored(surface, std::abs(front.cosine)), 1e-300));
      way -= rest;
      front.x = wall;
    }
    return false;
  }

  std::vector<StandingFront> places_;  // those that need the smallest cells first
  std::vector<double> interfaces_;
  double longest_life_ = 0;
};

}  // namespace micromacro::detail
