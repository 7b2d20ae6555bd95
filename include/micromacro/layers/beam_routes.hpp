#pragma once

#include <map>
#include <span>

#include "micromacro/layers/ray_slab.hpp"
#include "micromacro/model/solution_data.hpp"

namespace micromacro::detail {

/// J(x, t) = sum over passes of share s(t - delay - d n / (c mu)) exp(-Sigma_t d / mu)
///
/// A beam among layers that mirror it, exactly, at the distance d into a sublayer. It jumps in
/// time, which no inversion could follow, so its own light is left out of that. In a steady state,
/// one pass in each direction stands for all. It keeps no reference to the slab.
class BeamRoutes {
 public:
  /// With the forward peak that delta-M lets travel on, and without.
  using Shares = FixedArray<double, 2>;
  enum Part : int { carried, direct };

  /// A pass that comes to a wall, for its derivatives. `crossings` has its carried share times the
  /// number of its ways across each sublayer, and last that share itself.
  struct Exit {
    int side;
    double delay;
    Buffer<double> crossings;
  };

  /// A steady state has no `horizon` in time.
  BeamRoutes(const RaySlab& slab, const Drive& beam, std::optional<double> horizon)
      : schedule_(beam.schedule), is_steady_(!horizon), edges_(slab.subdivision.edges) {
    const auto side = static_cast<int>(beam.place);
    const Index ray = slab.rays.beams[side];
    for (Index k = 0; k <= slab.sublayers(); ++k) {
      const bool is_wall = k == 0 || k == slab.sublayers();
      const double passing = slab.passing(k, ray);
      const double albedo = is_wall ? slab.slab.surfaces[k == 0 ? 0 : 1].albedo : 0;
      faces_.push_back({passing, std::max(0.0, 1 - albedo - passing)});
      if (k == slab.sublayers()) break;
      const Sublayer& part = slab.slab.sublayers[k];
      const double secant = slab.rays.medium(k).secant[ray];
      const Shares rates = secant * Shares{part.absorption + slab.scattering[k].rate,
                                           part.absorption + part.scattering};
      legs_.push_back({part.from, part.to, secant, is_steady_ ? 0 : part.slowness * secant, rates,
                       surviving(rates, part.thickness), slab.subdivision.first_cells[k]});
    }
    passes_ = Buffer<Buffer<Pass>>(is_steady_ ? 0 : 2 * legs_.count());
    if (horizon) follow(side, *horizon, static_cast<bool>(slab.resolution.varied));
    if (!horizon) add_up(side);
  }

  /// What passes x from that side, or its integral over time. On an interface it is that just
  /// after.
  [[nodiscard]] Shares current(int from, double x, double t, bool is_integral = false) const {
    const Index k =
        std::max<Index>(std::ranges::upper_bound(legs_, x, {}, &Leg::from) - legs_.begin() - 1, 0);
    const Leg& leg = legs_[k];
    const double way = std::max(from == 0 ? x - leg.from : leg.to - x, 0.0);
    Shares total{};
    for (const Pass& pass : passes(k, from)) {
      const double then = t - pass.delay - way * leg.slowness;
      total = total + (is_integral ? schedule_.integral(then) : schedule_(then)) * pass.shares;
    }
    return way == 0
               ? total
               : times(total, way == leg.to - leg.from ? leg.through : surviving(leg.rates, way));
  }

  /// The same for what leaves by a wall.
  [[nodiscard]] Shares leaving(int side, double t, bool is_integral) const {
    return faces_[side * legs_.count()].passing *
           current(1 - side, side == 0 ? edges_.front() : edges_.back(), t, is_integral);
  }

  /// There are none unless the slab is varied, and in time.
  [[nodiscard]] const Buffer<Exit>& exits() const { return exits_; }

  /// Adds the Legendre modes of its density and of its current, in each cell.
  void add_modes(double t, Eigen::MatrixXd& density, Eigen::MatrixXd& current) const {
    for (Index k = 0; k < legs_.count(); ++k) {
      const Leg& leg = legs_[k];
      const Index end = k + 1 < legs_.count() ? legs_[k + 1].first_cell : density.cols();
      for (int from = 0; from < 2; ++from) {
        for (const Pass& pass : passes(k, from)) {
          for (const Schedule::Box& box : schedule_.boxes) {
            // The distances into the leg between which this box now is.
            const double back = is_steady_ || !is_finite(box.until)
                                    ? 0
                                    : (t - pass.delay - box.until) / leg.slowness;
            const double front = is_steady_ ? infinity : (t - pass.delay - box.from) / leg.slowness;
            if (front <= 0 || back >= leg.to - leg.from) continue;
            for (Index j = leg.first_cell; j < end; ++j) {
              const CellModes modes = box.value * pass.shares[carried] *
                                      project(leg, from, j, back, front, t - pass.delay);
              for (int i = 0; i < limits::order; ++i) {
                density(i, j) += leg.secant * modes[i];
                current(i, j) += from == 0 ? modes[i] : -modes[i];
              }
            }
          }
        }
      }
    }
  }

 private:
  struct Face {
    double passing, mirrored;
  };
  struct Leg {
    double from, to, secant, slowness;
    Shares rates, through;
    Index first_cell;
  };
  /// As it sets out across a leg.
  struct Pass {
    double delay;
    Shares shares;
  };

  static Shares surviving(const Shares& rates, double way) {
    return {std::exp(-rates[carried] * way), std::exp(-rates[direct] * way)};
  }
  static Shares times(const Shares& a, const Shares& b) { return {a[0] * b[0], a[1] * b[1]}; }

  [[nodiscard]] std::span<const Pass> passes(Index k, int from) const {
    if (is_steady_) return {&steady_[2 * k + from], 1};
    return {passes_[2 * k + from].data(), passes_[2 * k + from].size()};
  }

  /// Of shape(t - d / c) exp(-rate d) between two distances d into a leg. Beyond 40 lengths nothing
  /// is left.
  [[nodiscard]] CellModes project(const Leg& leg, int from, Index j, double back, double front,
                                  double t) const {
    static const auto rule = gauss_rule(10);
    const double left = edges_.begin()[j];
    const double width = edges_.begin()[j + 1] - left;
    const double start = from == 0 ? left - leg.from : leg.to - edges_.begin()[j + 1];
    const double low = std::max(back - start, 0.0);
    const double high = std::min({front - start, width, low + quotient(40, leg.rates[carried])});
    CellModes modes{};
    if (high <= low || leg.rates[carried] * start > 750) return modes;
    const double pieces = 1 + std::floor(leg.rates[carried] * (high - low) / 4);
    Buffer<double> ends;
    for (double piece = 0; piece <= pieces; ++piece)
      ends.push_back(low + (high - low) * piece / pieces);
    const auto time_at = [&](double d) { return t - (start + d) * leg.slowness; };
    for (const double row : schedule_.rows_between(time_at(high), time_at(low)))
      ends.push_back(std::clamp((t - row) / leg.slowness - start, low, high));
    std::ranges::sort(ends);
    for (Index n = 1; n < ends.count(); ++n) {
      for (const auto& [y, weight] : rule) {
        const double d = std::lerp(ends[n - 1], ends[n], (1 + y) / 2);
        const double value = weight * (ends[n] - ends[n - 1]) / width *
                             schedule_.shape(time_at(d)) *
                             std::exp(-leg.rates[carried] * (start + d));
        Legendre basis((from == 0 ? 1 : -1) * (2 * d / width - 1));
        for (int i = 0; i < limits::order; ++i, basis.raise())
          modes[i] += (2 * i + 1) * value * basis.value();
      }
    }
    return modes;
  }

  /// Adding, for one ray. `n` counts the legs and the faces from the lit side.
  void add_up(int side) {
    const Index count = legs_.count();
    steady_ = Buffer<Pass>(2 * count);
    const auto face = [&](Index n) { return faces_[side == 0 ? n : count - n]; };
    const auto place = [&](Index n) { return side == 0 ? n : count - 1 - n; };
    Buffer<double> returned(count + 1);  // of what comes to each face
    for (const Part part : {carried, direct}) {
      const auto through = [&](Index n) { return legs_[place(n)].through[part]; };
      const auto admitted = [&](Index n) {
        const double echo = face(n).mirrored * through(n) * through(n) * returned[n + 1];
        return echo < 1 ? face(n).passing / (1 - echo) : 0;
      };
      returned[count] = face(count).mirrored;
      for (Index n = count - 1; n >= 0; --n)
        returned[n] = face(n).mirrored +
                      admitted(n) * through(n) * through(n) * returned[n + 1] * face(n).passing;
      double share = 1;
      for (Index n = 0; n < count; ++n) {
        steady_[2 * place(n) + side].shares[part] = share *= admitted(n);
        share *= through(n);
        steady_[2 * place(n) + 1 - side].shares[part] = share * returned[n + 1];
      }
    }
  }

  /// Every pass that sets out before the horizon, in the order of time. Those that set out together
  /// are joined. One is dropped when its reflections have left it a round 1e-14.
  void follow(int side, double horizon, bool lists_exits) {
    struct Waiting {
      Pass pass{};
      double echo = 0;
      Buffer<double> crossings = {};
    };
    std::map<std::pair<std::int64_t, Index>, Waiting> waiting;
    const auto start = [&](Index k, int from, const Waiting& before, double share, bool is_echo) {
      const double echo = is_echo ? share * before.echo : before.echo;
      if (k < 0 || k == legs_.count() || echo < 1e-14 || share * before.pass.shares[carried] == 0)
        return;
      if (before.pass.delay >= horizon) return;
      Waiting& next = waiting[{std::llround(0x1p44 * before.pass.delay / horizon), 2 * k + from}];
      next.pass = {before.pass.delay, next.pass.shares + share * before.pass.shares};
      next.echo += echo;
      add_multiple(next.crossings, share, before.crossings);
    };
    start(side * (legs_.count() - 1), side,
          {{0, {1, 1}}, 1, Buffer<double>(lists_exits ? legs_.count() + 1 : 0)},
          faces_[side * legs_.count()].passing, false);
    constexpr Index most = 1'000'000;
    for (Index count = 0; !waiting.empty(); ++count) {
      if (count == most)
        fail({"the beam makes over ", most, " passes between the surfaces that mirror it"});
      const Index place = waiting.begin()->first.second;
      Waiting now = waiting.extract(waiting.begin()).mapped();
      passes_[place].push_back(now.pass);
      const Index k = place / 2;
      const auto from = static_cast<int>(place % 2);
      const Leg& leg = legs_[k];
      now.pass = {now.pass.delay + leg.slowness * (leg.to - leg.from),
                  times(now.pass.shares, leg.through)};
      if (lists_exits) {
        for (double& weight : now.crossings) weight *= leg.through[carried];
        now.crossings[k] += now.crossings.back() = now.pass.shares[carried];
        if (k == (1 - from) * (legs_.count() - 1))
          exits_.push_back({1 - from, now.pass.delay, now.crossings});
      }
      start(k + 1 - 2 * Index{from}, from, now, faces_[k + 1 - from].passing, false);
      start(k, 1 - from, now, faces_[k + 1 - from].mirrored, true);
    }
  }

  Schedule schedule_;
  bool is_steady_;
  std::vector<double> edges_;  // of the cells
  Buffer<Face> faces_;
  Buffer<Leg> legs_;
  /// For each leg, from the left and from the right.
  Buffer<Pass> steady_;
  Buffer<Buffer<Pass>> passes_;
  Buffer<Exit> exits_;
};

}  // namespace micromacro::detail
