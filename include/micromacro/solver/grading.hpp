#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "micromacro/core/buffer.hpp"
#include "micromacro/model/problem.hpp"

namespace micromacro::detail {

/// h(d) = min(growth (d0 + d), decay / kappa),    d0 = min(depth / Sigma_t, finest)
///
/// The width of a cell at the distance d from a wall or an interface. In a uniform layer f is a sum
/// of exponentials in d, and a diffusing front has the width of its distance, so cells that grow in
/// proportion resolve all alike. The second bound keeps the digits of what decays as exp(-kappa d).
class Grading {
 public:
  struct Rule {
    double growth;
    double depth;     // in mean free paths
    double finest;    // a length
    double widest;    // a length
    double decay;     // in decay lengths
    double darkness;  // the decay lengths from all sources beyond which f has no digits to keep
  };

  explicit Grading(const Problem& problem)
      : rounding_(problem.mesh.rounding()),
        is_mirror_{problem.left.kind == Boundary::Kind::reflective,
                   problem.right.kind == Boundary::Kind::reflective} {
    std::vector<double> ends = landmarks_in(problem);
    ends.push_back(problem.mesh.right());
    for (const double end : ends)
      zones_.push_back(zone(problem, zones_.empty() ? problem.mesh.left() : zones_.back().to, end));
    shade(0, problem.left);
    shade(1, problem.right);
  }

  /// Whether all the data are known to be constant between the interfaces.
  static bool is_layered(const Problem& problem) {
    const InitialParts& initial = parts_of(problem.initial);
    return layers_of(problem.scattering) != nullptr && layers_of(problem.absorption) != nullptr &&
           layers_of(problem.source) != nullptr && initial.layers.get() != nullptr && !initial.f &&
           !initial.g && !initial.solution;
  }

  [[nodiscard]] std::vector<double> edges(const Rule& rule) const {
    std::vector<double> x{zones_.front().from};
    for (const Zone& zone : zones_) {
      const bool from_left = &zone != &zones_.front() || !is_mirror_[0];
      const bool from_right = &zone != &zones_.back() || !is_mirror_[1];
      const double width = zone.to - zone.from;
      const double middle = from_left == from_right ? width / 2 : from_left ? width : 0;
      if (width > std::min(cell(zone, 0, 0, rule), cell(zone, 1, 0, rule))) {
        for (const double d : march(zone, 0, middle, rule)) x.push_back(zone.from + d);
        if (middle > 0 && middle < width) x.push_back(zone.from + middle);
        std::vector<double> back = march(zone, 1, width - middle, rule);
        for (; !back.empty(); back.pop_back()) x.push_back(zone.to - back.back());
      }
      x.push_back(zone.to);
    }
    return x;
  }

  [[nodiscard]] double thinnest_cell() const { return 16 * rounding_; }

  /// The range of Sigma_t over the layers.
  [[nodiscard]] double least_opacity() const {
    return std::ranges::min(zones_, {}, &Zone::total).total;
  }
  [[nodiscard]] double most_opacity() const {
    return std::ranges::max(zones_, {}, &Zone::total).total;
  }

 private:
  struct Zone {
    double from, to;
    double total = 0;  // Sigma_t
    double kappa = 0;
    bool shines = false;
    Small<double, 2> shade{};  // the decay lengths from each end to the nearest source beyond it
  };

  static Zone zone(const Problem& problem, double from, double to) {
    Zone zone{from, to};
    for (const double share : {0.01, 0.25, 0.5, 0.75, 0.99}) {
      const double x = std::lerp(from, to, share);
      const double scattering =
          cross_section("scattering", problem.scattering, x) / problem.epsilon;
      const double absorption =
          cross_section("absorption", problem.absorption, x) * problem.epsilon;
      const double total = scattering + absorption;
      zone.total = std::max(zone.total, total);
      const double transport = (1 - problem.phase(x).moment(1)) * scattering + absorption;
      zone.kappa = std::max(zone.kappa, std::min(total, std::sqrt(3 * absorption * transport)));
    }
    const double x = std::midpoint(from, to);
    const InitialParts& initial = parts_of(problem.initial);
    zone.shines = !is_layered(problem) || (initial.rho ? initial.rho(x) : initial.constant) != 0 ||
                  problem.source(x, 0, problem.start_time) != 0;
    for (const double t : problem.breakpoints) zone.shines |= problem.source(x, 0, t) != 0;
    for (const PlaneSource& plane : problem.planes)
      zone.shines |= std::abs(plane.position - x) <= (to - from) / 2 + problem.mesh.rounding();
    return zone;
  }

  void shade(int side, const Boundary& wall) {
    const bool is_dark = wall.kind != Boundary::Kind::periodic && wall.data.is_constant() &&
                         wall.data(0, 0) == 0 && wall.beam.current.is_zero();
    double shade = is_dark ? infinity : 0;
    for (Index n = 0; n < zones_.count(); ++n) {
      Zone& zone = zones_[side == 0 ? n : zones_.count() - 1 - n];
      zone.shade[side] = zone.shines ? 0 : shade;
      shade = zone.shines ? 0 : shade + zone.kappa * (zone.to - zone.from);
    }
  }

  /// The width of the cell that begins at the distance d from one end of a zone.
  [[nodiscard]] double cell(const Zone& zone, int side, double d, const Rule& rule) const {
    const double beyond = zone.shade[1 - side] + zone.kappa * (zone.to - zone.from - d);
    const double grown =
        rule.growth * (std::min(quotient(rule.depth, zone.total), rule.finest) + d);
    // So as not to step over the place where the light from the other end begins to matter.
    const double dark = (std::min(zone.shade[side] + zone.kappa * d > rule.darkness ? infinity : 0,
                                  beyond - rule.darkness));
    const double lit = quotient(std::max(rule.decay, dark), zone.kappa);
    return std::max(std::min({grown, lit, rule.widest}), thinnest_cell());
  }

  /// The distances of the inner edges from one end of a zone, up to `length`.
  [[nodiscard]] std::vector<double> march(const Zone& zone, int side, double length,
                                          const Rule& rule) const {
    std::vector<double> distances;
    for (double d = cell(zone, side, 0, rule); d < length; d += cell(zone, side, d, rule))
      distances.push_back(d);
    // The last two cells share what is left, so that neither is a sliver.
    if (!distances.empty())
      distances.back() = std::midpoint(distances.size() > 1 ? distances.end()[-2] : 0, length);
    return distances;
  }

  Buffer<Zone> zones_;
  double rounding_;
  Small<bool, 2> is_mirror_;
};

}  // namespace micromacro::detail
