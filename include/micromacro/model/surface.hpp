#pragma once

#include "micromacro/velocity/refraction.hpp"

namespace micromacro {

/// f_in(v) = (specular + window F(v)) f(-v) + albedo <|v| f_out> / <|v|>
///
/// with window = 1 - albedo - specular: what an open wall sends back. It is a fine patchwork of
/// white paint, mirror and clear window, with Fresnel's reflectance F, and treats light from
/// outside in the same way.
struct Surface {
  /// The share that is reflected diffusely, by Lambert's law.
  double albedo = 0;
  /// The share that is reflected as by a mirror.
  double specular = 0;
  /// The refractive index of the slab over that outside.
  double index = 1;
  /// In its place, for a Stack whose layers have indices of their own: the index outside.
  double outside_index = 1;

  /// The cosine inside the slab of a ray with that cosine outside; 0 if it cannot enter.
  [[nodiscard]] double inner_cosine(double outer) const {
    return detail::refracted(1 / index, outer);
  }

  friend bool operator==(const Surface&, const Surface&) = default;
};

namespace detail {

/// With shares that rounding has put out of range, alone or in their sum, put back.
inline Surface snapped(Surface surface) {
  surface.albedo = snap_to_range(surface.albedo, 0, 1);
  surface.specular = snap_to_range(surface.specular, 0, 1);
  if (is_between(surface.albedo + surface.specular - 1, 4 * round_off, data_rounding))
    surface.specular = 1 - surface.albedo;
  return surface;
}

inline void require_valid(const Surface& surface, const std::string& side) {
  require_between((side + ".albedo").c_str(), surface.albedo, 0, 1);
  require_between((side + ".specular").c_str(), surface.specular, 0, 1);
  require_index((side + ".index").c_str(), surface.index);
  require_index((side + ".outside_index").c_str(), surface.outside_index);
  if (surface.albedo + surface.specular <= 1 + 4 * round_off) return;
  refuse({side, ".albedo = ", surface.albedo, " with specular = ", surface.specular,
          " is not allowed: their sum must be at most 1, or the wall returns more than it gets"});
}

/// The shares of a ray that pass the surface, and that are mirrored, by its cosine inside.
inline double passed(const Surface& surface, double cosine) {
  const double window = 1 - surface.albedo - surface.specular;
  return window > 4 * round_off ? window * fresnel_transmission(surface.index, cosine) : 0;
}

inline double mirrored(const Surface& surface, double cosine) {
  return std::max(0.0, 1 - surface.albedo - passed(surface, cosine));
}

}  // namespace detail
}  // namespace micromacro
