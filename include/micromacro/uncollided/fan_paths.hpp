#pragma once

#include "micromacro/discrete/discretisation.hpp"
#include "micromacro/model/emitters.hpp"
#include "micromacro/uncollided/fan.hpp"

namespace micromacro::detail {

/// f = [x in the layer] F(t) + fan of its far face - fan of its near face
///
/// The uncollided particles of all the emitters of a slab, exactly. A wall or a plane sends out
/// fans. A layer holds the F(t) of an endless medium, and its faces send out fans that add what
/// leaves it and take away what has not come from beyond. A fan makes one pass after another for as
/// long as the walls mirror it. Sides and cells are the user's.
class FanPaths final : public FanField {
 public:
  /// Per length, and without the forward peak that delta-M lets travel on.
  struct Cell {
    double scattering, absorption;

    [[nodiscard]] double total() const { return scattering + absorption; }
  };

  MICROMACRO_COLD explicit FanPaths(const Discretisation& slab)
      : emitters(emitters_of(slab.problem)),
        mesh(slab.problem.mesh),
        surfaces{surface_of(slab.problem.left), surface_of(slab.problem.right)},
        order_(slab.order),
        speed_(1 / slab.problem.epsilon) {
    for (const double x : landmarks_in(slab.problem)) required_edge(mesh, x, "exact_uncollided");
    for (Index j = 0; j < mesh.cells(); ++j) {
      cells.push_back({slab.phases.of(j).total * slab.scattering.mean[j] * speed_,
                       slab.absorption.mean[j] / speed_});
    }
  }

  [[nodiscard]] double current(int from, double x, double t) const override {
    double sum = 0;
    for (const Emitter& emitter : emitters) sum += current(emitter, from, x, t);
    return sum;
  }

  [[nodiscard]] double current(const Emitter& emitter, int from, double x, double t) const {
    std::array<double, 2> moments{};
    const double bulk = for_each_fan_at(emitter, from, x, t, [&](const Pass& pass) {
      pass.fan.add_moments(pass.distance, pass.depth, moments);
    });
    return moments[1] + bulk / 4;
  }

  [[nodiscard]] double at(double x, double v, double t) const override {
    double f = 0;
    for (const Emitter& emitter : emitters) {
      const double bulk = for_each_fan_at(emitter, v > 0 ? 0 : 1, x, t, [&](const Pass& pass) {
        f += pass.fan.along(pass.distance, pass.depth, std::abs(v));
      });
      f += bulk;
    }
    return f;
  }

  [[nodiscard]] Eigen::MatrixXd modes(double v, double t) const override {
    Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(order_, mesh.cells());
    for (const Emitter& emitter : emitters) {
      for_each_bulk(emitter, t, [&](Index j, double f) { sum(0, j) += f; });
      for_each_pass(emitter, t, [&](const Pass& pass) {
        if (v == 0 || pass.from != (v > 0 ? 0 : 1)) return;
        for_each_point(pass, std::abs(v),
                       [&](Index j, const CellModes& basis, double d, double tau) {
                         const double f = pass.fan.along(d, tau, std::abs(v));
                         for (int i = 0; i < order_; ++i) sum(i, j) += f * basis[i];
                       });
      });
    }
    return sum;
  }

  /// Calls add(j, l, modes) with parts of <P_l f> in cell j, for l below count(j).
  void project(const Emitter& emitter, double t, std::invocable<Index> auto&& count,
               std::invocable<Index, Index, const CellModes&> auto&& add) const {
    for_each_bulk(emitter, t, [&](Index j, double f) { add(j, 0, CellModes{f}); });
    std::vector<double> moments;
    for_each_pass(emitter, t, [&](const Pass& pass) {
      for_each_point(pass, 0, [&](Index j, const CellModes& basis, double d, double tau) {
        moments.assign(static_cast<std::size_t>(count(j)), 0);
        pass.fan.add_moments(d, tau, moments);
        for (Index l = 0; const double moment : moments)
          add(j, l, (pass.from == 0 ? 1 : parity(l)) * moment * basis), ++l;
      });
    });
  }

  Buffer<Emitter> emitters;
  Mesh mesh;
  Buffer<Cell> cells;
  PerWall<Surface> surfaces;

 private:
  /// exp(-700) is near the least double.
  static constexpr double darkest = 700;

  /// A fan that sets out from an edge, away from one side, with so much behind it.
  struct Pass {
    Fan fan;
    int from;
    Index edge;
    bool enters;  // by a wall
    double distance = 0, depth = 0;
    double finest = infinity;  // the thickness of the layer that it comes from
  };

  [[nodiscard]] Index far_edge(int from) const { return from == 0 ? mesh.cells() : 0; }

  /// Moves a pass over the cell that lies ahead of it, or a share of that.
  void cross(Pass& pass, double share = 1) const {
    const Index j = pass.edge - pass.from;
    pass.distance += share * mesh.width(j);
    pass.depth += share * mesh.width(j) * cells[j].total();
    pass.edge += 1 - 2 * pass.from;
  }

  /// The fans that add up to what a face of the emitter has sent out.
  void for_each_fan(const Emitter& emitter, double t, std::invocable<Fan> auto&& visit) const {
    using Kind = Emitter::Kind;
    const auto& [kind, from, to, strength, on] = emitter;
    if (t < on.from) return;
    const double longest = speed_ * (t - on.from);
    const double span = speed_ * (std::min(t, on.until) - on.from);
    if (emitter.is_wall())
      return visit({4 * strength * passed(surfaces[static_cast<int>(kind)], 1), longest, span});
    if (kind == Kind::plane) return visit({strength, longest, span, 0, Fan::Law::sheet});
    const double total = cells[mesh.edge_at(from)].total();
    if (kind == Kind::initial) return visit({strength, longest, span, total});
    if (total * span < Fan::most_fading) {
      visit({strength, longest, span, total, Fan::Law::grows});
    } else {
      visit({strength / total, longest, span});
      visit({-strength / total, longest, span, total});
    }
    // Once the source is off, what it has left behind is as initial data.
    const double left = total * span > 0 ? -std::expm1(-total * span) / total : span;
    if (span < longest) visit({strength * left, longest - span, longest - span, total});
  }

  void for_each_bulk(const Emitter& emitter, double t,
                     std::invocable<Index, double> auto&& visit) const {
    if (!emitter.is_layer()) return;
    double f = 0;
    for_each_fan(emitter, t, [&](const Fan& fan) { f += fan.newest(); });
    for (Index j = mesh.edge_at(emitter.from); j < mesh.edge_at(emitter.to); ++j) visit(j, f);
  }

  void for_each_pass(const Emitter& emitter, double t,
                     std::invocable<const Pass&> auto&& visit) const {
    const auto follow = [&](Pass pass) {
      const double faintest = 1e-17 * std::abs(pass.fan.strength);
      for (double left = 1;
           pass.distance <= pass.fan.longest && left * std::abs(pass.fan.strength) > faintest;) {
        visit(pass);
        const double before = pass.depth;
        while (pass.edge != far_edge(pass.from)) cross(pass);
        // The first pass may be all that a faint result has.
        if (pass.enters) left *= std::exp(before - pass.depth);
        pass.from = 1 - pass.from;
        pass.fan.strength *= mirrored(surfaces[pass.from], 1);
        pass.enters = true;
      }
    };
    const PerWall<Index> faces{mesh.edge_at(emitter.from), mesh.edge_at(emitter.to)};
    const double finest = emitter.is_layer() ? emitter.to - emitter.from : infinity;
    for_each_fan(emitter, t, [&](const Fan& fan) {
      for (int from = 0; from < 2; ++from) {
        if (emitter.is_wall() && from != static_cast<int>(emitter.kind)) continue;
        Pass pass{fan, from, faces[1 - from], emitter.is_wall(), 0, 0, finest};
        follow(pass);
        std::tie(pass.edge, pass.fan.strength) = std::pair(faces[from], -fan.strength);
        if (emitter.is_layer()) follow(pass);
      }
    });
  }

  /// Visits the passes from one side as they come to x, and returns the F(t) that comes there.
  double for_each_fan_at(const Emitter& emitter, int from, double x, double t,
                         std::invocable<const Pass&> auto&& visit) const {
    const Index edge = mesh.edge_at(x);
    const Index j = edge < 0 ? mesh.locate(x) : edge - 1 + from;  // the cell that they come by
    for_each_pass(emitter, t, [&](Pass pass) {
      const Index ahead = (from == 0 ? 1 : -1) * (j - (pass.edge - from));
      if (pass.from != from || ahead < (pass.enters ? -1 : 0)) return;
      for (Index n = 0; n < ahead; ++n) cross(pass);
      if (ahead >= 0) cross(pass, edge < 0 ? std::abs(x - mesh.edge(j + from)) / mesh.width(j) : 1);
      visit(pass);
    });
    double bulk = 0;
    for_each_bulk(emitter, t, [&](Index cell, double f) { bulk += cell == j ? f : 0; });
    return bulk;
  }

  /// Calls visit(j, weighted basis, d, tau) at the nodes of a rule for the modes of one direction,
  /// or with a cosine of 0 for those of the moments. The pieces of a cell end on the fronts, and
  /// are at most 1.5 times as long as they are far from a singularity. Six nodes then give about
  /// 1e-8.
  void for_each_point(Pass pass, double cosine,
                      std::invocable<Index, const CellModes&, double, double> auto&& visit) const {
    static const Buffer<GaussPoint> rule = gauss_rule(6);
    const Fan& fan = pass.fan;
    const double mu = cosine > 0 ? cosine : 1;
    const double layer = fan.law == Fan::Law::fades ? quotient(2 * mu, fan.fading) : infinity;
    for (; pass.edge != far_edge(pass.from) && pass.distance < mu * fan.longest; cross(pass)) {
      const Index j = pass.edge - pass.from;
      const double width = mesh.width(j);
      const double total = cells[j].total();
      const double inner = mu * fan.shortest() - pass.distance;
      const double front = mu * fan.longest - pass.distance;
      const double least = (fan.law == Fan::Law::sheet ? 1e-6 : 1e-2) *
                           std::min({width, fan.longest, quotient(1, total), pass.finest});
      for (double a = 0, b = 0; a < std::min(width, front); a = b) {
        const double d = pass.distance + a;
        const double tau = pass.depth + total * a;
        if (tau > darkest * mu) return;
        const double clear = cosine > 0 ? quotient(tau + cosine, total)
                                        : std::min(d, quotient(tau + d / fan.longest, total));
        const double piece =
            std::min(std::max(1.5 * clear, least), std::max(0.6 * (front - a), layer));
        b = std::min({a + std::max(piece, 1e-14 * a), width, a < inner ? inner : front});
        for (const auto& [y, weight] : rule) {
          const double s = a + (b - a) * (1 + y) / 2;
          CellModes basis{};
          Legendre polynomial(inward(pass.from) * (2 * s / width - 1));
          for (int i = 0; i < order_; ++i, polynomial.raise())
            basis[i] = (2 * i + 1) * weight * (b - a) / width * polynomial.value();
          visit(j, basis, pass.distance + s, pass.depth + total * s);
        }
      }
    }
  }

  int order_;
  double speed_;
};

}  // namespace micromacro::detail
