#pragma once

#include "micromacro/model/surface.hpp"

namespace micromacro::detail {

/// entering_i = gain_i outside + mirrored_i leaving_i + albedo <|v| leaving> / <|v|>
///
/// A Surface on a set of ordinates, of which a pair has one speed.
struct Reflector {
  /// One for each pair. Then come the directions outside that have no partner inside.
  struct Ray {
    double weight;  // w |v| inside
    double passed, mirrored;
    double gain, specular;  // from outside
    double cosine;          // outside; 0 if there is none
    double current;         // what a unit of f outside brings
  };

  Reflector() = default;

  /// `v` and `w` ascend, and the first `pairs` of them have v <= 0.
  MICROMACRO_COLD Reflector(const Surface& surface, const Buffer<double>& v,
                            const Buffer<double>& w, Index pairs)
      : reflects(surface != Surface{}), albedo(surface.albedo), rays(pairs) {
    const double squared = surface.index * surface.index;
    double second_moment = 0;
    for (Index i = 0; i < pairs; ++i) {
      const double speed = -v[i];
      const double outer = speed > 0 ? refracted(surface.index, speed) : 0;
      const double share = passed(surface, speed);
      rays[i] = {w[i] * speed,
                 share,
                 mirrored(surface, speed),
                 squared * share,
                 mirrored(surface, speed),
                 outer,
                 outer > 0 ? squared * w[i] * speed : 0};
      half_speed_ += rays[i].weight;
      passing_speed += rays[i].weight * share;
      passing_share += rays[i].weight * speed * share;
      second_moment += 2 * rays[i].weight * speed;
    }
    passing_share /= second_moment;
    if (const double critical = refracted(surface.index, 0); critical > 0) {
      for (const auto& [y, weight] : gauss_rule(16)) {
        const double cosine = critical * (1 + y) / 2;
        rays.push_back({0, 0, 0, 0, 1 - albedo, cosine, critical * weight * cosine / 2});
      }
    }
    for (const Ray& ray : rays) falling_speed += ray.current;
  }

  /// The share of the leaving f of pair i that each entering ordinate gets by Lambert's law.
  [[nodiscard]] double diffused(Index i) const { return albedo * rays[i].weight / half_speed_; }

  /// Calls add(i, what it returns into pair i), given leaving(i), for the first `pairs`.
  void reflect(Index pairs, std::invocable<Index> auto&& leaving,
               std::invocable<Index, double> auto&& add) const {
    double diffuse = 0;
    for (Index i = 0; i < pairs; ++i) diffuse += diffused(i) * leaving(i);
    for (Index i = 0; i < pairs; ++i) add(i, diffuse + rays[i].mirrored * leaving(i));
  }

  bool reflects = false;
  double albedo = 0;
  Buffer<Ray> rays;
  double falling_speed = 0;  // the current of a unit of isotropic f outside
  double passing_speed = 0;  // what passes of that inside: <|v|> / 2 on a bare wall
  double passing_share = 0;  // sum w v^2 passed / <v^2>: 1/2 on a bare wall

 private:
  double half_speed_ = 0;
};

}  // namespace micromacro::detail
