#pragma once

#include "micromacro/core/lagrange.hpp"
#include "micromacro/layers/layered_slab.hpp"
#include "micromacro/velocity/collision.hpp"

namespace micromacro::detail {

/// p = n sin(theta),    e = n^2 mu w
///
/// A direction of flight, in both senses and in every layer that it reaches. Refraction keeps its p
/// and its etendue e, so an interface only mixes a ray with its own mirror image.
struct Ray {
  double index, cosine;  // it has that cosine where the index is that
  double etendue;

  /// 0 where it cannot be.
  [[nodiscard]] double cosine_in(double n) const {
    if (n == index) return cosine;
    return std::sqrt(std::max(0.0, (n - index) * (n + index) + std::pow(index * cosine, 2))) / n;
  }
};

/// The least cosine of the beams and of these observed directions, in any sublayer that they enter.
inline double flattest_extra(const LayeredSlab& slab, const std::vector<double>& observed) {
  double least = 1;
  for (int side = 0; side < 2; ++side) {
    std::vector<double> cosines = observed;
    if (slab.has_beam(side)) cosines.push_back(slab.wall(side).beam.cosine);
    for (const double outside : cosines) {
      for (const Sublayer& part : slab.sublayers) {
        const double cosine = Ray{slab.outside[side], outside, 0}.cosine_in(part.index);
        if (cosine > 0) least = std::min(least, cosine);
      }
    }
  }
  return least;
}

/// The rays in the sublayers of one index and one reach. A ray that is not there has zeros.
struct Medium {
  double index, reach;
  /// 1 / mu; and u = sqrt(e) / mu, by which rho = u . (psi+ + psi-).
  Buffer<double> secant, density;
  /// 2 sum e / mu, which is n^2 but for the error of the rule.
  double measure = 0;
  /// The least cosines of any ray, and of those that carry no weight.
  double flattest = 1, flattest_extra = 1;
  /// u P_l(mu) for as many moments as the rays carry, one after another. Empty if nothing scatters.
  Buffer<double> basis = {};

  [[nodiscard]] Index moments() const { return basis.count() / secant.count(); }
};

/// psi = current / sqrt(e)
///
/// The rays of a slab. p is cut into bands at each index, and a band has Gauss nodes in the cosine
/// of the medium whose index ends it. In the unknowns psi, all reflections and transmissions are
/// symmetric matrices. Beams and the directions that are observed are further rays, whose weight is
/// far below rounding: light is scattered out of them and into them, and never back.
class Rays {
 public:
  struct Rule {
    /// For a band that fills a right angle, and the least for any.
    Index nodes, fewest;
    /// The nodes are at the cosines s (1 - crowding + crowding s) for Gauss nodes s in [0, 1].
    double crowding;
  };

  /// The bands of a slab, each with the index that ends it and its number of nodes.
  static Buffer<std::pair<double, Index>> bands(const LayeredSlab& slab, const Rule& rule) {
    std::vector<double> cuts;
    for (const Sublayer& part : slab.sublayers) add_once(cuts, part.reach);
    for (int side = 0; side < 2; ++side) add_once(cuts, slab.outside[side]);
    std::erase(cuts, 0);
    std::ranges::sort(cuts);
    Buffer<std::pair<double, Index>> found;
    for (double below = 0; const double top : cuts) {
      // By its angle in the first medium that scatters it. Fresnel's law alone needs a third.
      double scatterer = infinity;
      for (const Sublayer& part : slab.sublayers) {
        if (part.scattering > 0 && part.index >= top) scatterer = std::min(scatterer, part.index);
      }
      const auto angle = [&](double n) { return std::asin(top / n) - std::asin(below / n); };
      const double widest =
          is_finite(scatterer) ? std::max(angle(scatterer), angle(top) / 3) : angle(top);
      const double count = static_cast<double>(rule.nodes) * widest / (std::numbers::pi / 2);
      found.push_back({top, std::max(rule.fewest, std::lround(count))});
      below = top;
    }
    return found;
  }

  /// A medium that does not scatter gets a basis too, if it `may_scatter` and has all its rays.
  Rays(const LayeredSlab& slab, const Rule& rule, const std::vector<double>& cosines,
       bool may_scatter) {
    double below = 0;
    for (const auto& [top, count] : bands(slab, rule)) {
      // A band that only the outside ends has no grazing rays inside.
      const bool is_grazed = std::ranges::any_of(
          slab.sublayers,
          [&, n = top](const Sublayer& part) { return part.index == n && part.reach == n; });
      const double crowding = is_grazed ? rule.crowding : 0;
      const double widest = Ray{std::exchange(below, top), 0, 0}.cosine_in(top);
      for (const auto& [y, weight] : gauss_rule(count)) {
        const double s = (1 + y) / 2;
        const double cosine = widest * s * (1 + crowding * (s - 1));
        const double slope = widest * (1 + crowding * (2 * s - 1));
        rays.push_back({top, cosine, top * top * cosine * slope * weight / 2});
      }
    }
    weighted = rays.count();
    add_extras(slab, cosines);
    for (const Ray& ray : rays) roots.push_back(std::sqrt(ray.etendue));
    for (const Sublayer& part : slab.sublayers) {
      Index kind = 0;
      while (kind < media_.count() &&
             (media_[kind].index != part.index || media_[kind].reach != part.reach))
        ++kind;
      if (kind == media_.count()) media_.push_back(medium_of(part));
      const bool scatters = part.scattering > 0 || (may_scatter && part.reach == part.index);
      if (scatters && media_[kind].basis.empty()) add_basis(media_[kind]);
      kinds_.push_back(kind);
    }
  }

  [[nodiscard]] Index count() const { return rays.count(); }
  [[nodiscard]] const Medium& medium(Index sublayer) const { return media_[kinds_[sublayer]]; }
  /// The ordinates that a Solution shows: those of the medium with the most rays.
  [[nodiscard]] Quadrature velocities() const {
    const Medium& fullest = *std::ranges::max_element(
        media_, {}, [](const Medium& one) { return std::pair(one.reach, -one.index); });
    Buffer<Index> places;
    return fullest.measure > 0 ? ordinates(fullest, places) : telegraph();
  }

  /// f over psi.
  [[nodiscard]] double radiance(const Medium& medium, Index j) const {
    return medium.index * medium.index / roots[j];
  }

  /// Rays and their weights, which give f at any cosine from psi: a cubic through the nearest rays
  /// of its band.
  [[nodiscard]] Buffer<std::pair<Index, double>> interpolation(const Medium& medium,
                                                               double cosine) const {
    const auto offset = [&](Index j) {
      return std::min(rays[j].cosine_in(medium.index), 1.0) - cosine;
    };
    Buffer<std::pair<Index, double>> nearest;
    for (Index j = 0; j < first_beam; ++j) {
      if (medium.secant[j] == 0) continue;
      if (offset(j) == 0) return {1, {j, radiance(medium, j)}};
      const bool is_in_band = Ray{medium.index, cosine, 0}.cosine_in(rays[j].index) > 0;
      if (j < weighted && is_in_band &&
          (nearest.empty() || rays[j].index == rays[nearest[0].first].index))
        nearest.push_back({j, radiance(medium, j)});
    }
    keep_nearest(nearest, 4, [&](const auto& ray) { return offset(ray.first); });
    const auto node = [&](Index n) { return offset(nearest[n].first); };
    for (Index n = 0; n < nearest.count(); ++n)
      nearest[n].second *= lagrange_weight(n, nearest.count(), 0, node);
    return nearest;
  }

  /// Those with a weight come first, then those that observe, and last the beams.
  Buffer<Ray> rays;
  Buffer<double> roots;  // sqrt(e)
  Index weighted = 0, first_beam = 0;
  FixedArray<Index, 2> beams{-1, -1};  // from each side

 private:
  /// The ordinates of a medium: -mu and mu for each ray that is there but the beams, ascending.
  /// `places` gets the ray of each.
  [[nodiscard]] Quadrature ordinates(const Medium& medium, Buffer<Index>& places,
                                     bool with_beams = false) const {
    Buffer<Index> present;
    for (Index j = 0; j < (with_beams ? count() : first_beam); ++j) {
      if (medium.secant[j] > 0) present.push_back(j);
    }
    std::ranges::sort(present, {}, [&](Index j) { return medium.secant[j]; });
    const Index half = present.count();
    Buffer<double> nodes(2 * half);
    Buffer<double> weights(2 * half);
    places = Buffer<Index>(2 * half);
    for (Index k = 0; k < 2 * half; ++k) {
      const Index j = places[k] = present[k < half ? k : 2 * half - 1 - k];
      nodes[k] = (k < half ? -1 : 1) * std::min(rays[j].cosine_in(medium.index), 1.0);
      weights[k] = j < weighted ? roots[j] * medium.density[j] / medium.measure : 0;
    }
    return {static_cast<const std::vector<double>&>(nodes),
            static_cast<const std::vector<double>&>(weights)};
  }

  void add_extras(const LayeredSlab& slab, const std::vector<double>& cosines) {
    constexpr double weightless = 0x1p-70;
    for (int side = 0; side < (slab.outside[0] == slab.outside[1] ? 1 : 2); ++side) {
      std::vector<double> distinct;
      for (const double cosine : cosines) add_once(distinct, cosine);
      for (const double cosine : distinct) rays.push_back({slab.outside[side], cosine, weightless});
    }
    first_beam = rays.count();
    for (int side = 0; side < 2; ++side) {
      if (!slab.has_beam(side)) continue;
      beams[side] = rays.count();
      rays.push_back({slab.outside[side], slab.wall(side).beam.cosine, weightless});
    }
  }

  [[nodiscard]] Medium medium_of(const Sublayer& part) const {
    Medium medium{part.index, part.reach, Buffer<double>(count()), Buffer<double>(count())};
    for (Index j = 0; j < count(); ++j) {
      if (!(rays[j].cosine_in(part.reach) > 0)) continue;
      const double cosine = rays[j].cosine_in(part.index);
      medium.secant[j] = 1 / cosine;
      medium.density[j] = roots[j] / cosine;
      medium.flattest = std::min(medium.flattest, cosine);
      if (j >= weighted) medium.flattest_extra = std::min(medium.flattest_extra, cosine);
      if (j < weighted) medium.measure += 2 * rays[j].etendue / cosine;
    }
    return medium;
  }

  void add_basis(Medium& medium) const {
    Buffer<Index> places;
    const Quadrature velocities = ordinates(medium, places, true);
    const Columns basis =
        legendre_basis(velocities, moments_carried(velocities, limits::ordinates));
    medium.basis.resize(basis.size() * rays.size());
    for (Index l = 0; l < basis.count(); ++l) {
      for (Index k = places.count() / 2; k < places.count(); ++k) {
        const Index j = places[velocities.ascending(k)];
        medium.basis[l * count() + j] = medium.density[j] * basis[l][k];
      }
    }
    // The second moment of the rule stands for 1/3, so that a collision takes 1 - g of the current.
    const double scale = 1 / std::sqrt(3 * velocities.second_moment());
    for (Index j = 0; j < count(); ++j) medium.basis[count() + j] *= scale;
  }

  Buffer<Medium> media_;
  Buffer<Index> kinds_;
};

}  // namespace micromacro::detail
