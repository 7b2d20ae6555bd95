#pragma once

#include "micromacro/core/panel.hpp"
#include "micromacro/implicit/ports.hpp"

namespace micromacro::detail {

/// eps g entering = inflow - passed rho + what the wall returns of eps g leaving
///
/// A wall as a link of the chain. By its far side three unknowns enter, and the residuals of three
/// equations leave. They are solved for last of all: J is then never a difference of values of f
/// over epsilon, which would have no digits left in a thin layer beside the wall.
class ImplicitWall {
 public:
  static constexpr Index far_ports = 3;

  ImplicitWall(const Discretisation& slab, int side) : slab_(slab), ports_(slab), s_(side) {}

  /// Calls add(a, b, row, column, value) for the terms of block [a][b] of the link.
  void write(std::invocable<int, int, Index, Index, double> auto&& add) const {
    const int inner = 1 - s_;
    const Reflector& wall = slab_.walls[s_];
    for (Index i = 0; i < ports_.main; ++i) {
      add(inner, inner, i, i, slab_.is_open(s_) ? wall.rays[i].mirrored : 1);
      if (slab_.is_open(s_)) add(inner, s_, i, rho, -wall.rays[i].passed);
      for (Index j = 0; j < slab_.backward && wall.albedo > 0; ++j)
        add(inner, inner, i, j, wall.diffused(j));
    }
    add(inner, s_, ports_.main, main, 1);
    add(inner, s_, ports_.extra, extra, 1);

    const auto unknown = [&](Index row, Index port, double a) { add(s_, s_, row, port, a); };
    const auto leaving = [&](Index row, Index port, double a) { add(s_, inner, row, port, a); };
    const auto current = [&](Index row, double a) {
      s_ == 0 ? leaving(row, ports_.main, a) : unknown(row, main, a);
    };
    const auto density_jump = [&](Index row, double a) {
      unknown(row, s_ == 0 ? main : extra, a);
      if (s_ == 0) leaving(row, ports_.extra, -a);
    };
    unknown(definition, rho, -1);
    unknown(definition, s_ == 0 ? main : extra, 1);
    if (s_ == 1) leaving(definition, ports_.main, 1);
    for (Index i = 0; i < slab_.backward && slab_.is_open(s_); ++i)
      unknown(balance, rho, -inflow_weight(i) * wall.rays[i].passed);

    if (slab_.is_close_loop(s_)) {
      // <f> = rho on the wall, and J is the cell's own, less the jump in rho on the right.
      for (Index i = 0; i < ports_.main; ++i) {
        leaving(balance, i, slab_.w[slab_.leaving(s_, i)]);
        density_jump(balance, -slab_.w[slab_.leaving(s_, i)]);
      }
      unknown(trace, extra, 1);
      if (s_ == 1) current(trace, 1);
      if (s_ == 1) leaving(trace, ports_.extra, -1);
      return;
    }
    // epsilon J = incoming - outgoing, which a mirror makes 0, and rho is the cell's own.
    current(balance, slab_.is_open(s_) ? inward(s_) * slab_.problem.epsilon : 1);
    for (Index i = 0; i < slab_.backward && slab_.is_open(s_); ++i)
      leaving(balance, i, -inflow_weight(i) * wall.rays[i].passed);
    density_jump(trace, 1);
  }

  /// Sets the loads on the near and the far side, where inflow(k) is f of an entering ordinate.
  template <RealOrComplex Scalar>
  void load(std::invocable<Index> auto&& inflow, const Panel<Scalar>& inner,
            const Panel<Scalar>& outer) const {
    for (const Panel<Scalar>& side : {inner, outer}) std::fill(side.column(0), side.column(1), 0.0);
    for (Index i = 0; i < slab_.backward && slab_.is_open(s_); ++i) {
      inner.set(i, 0, inflow(slab_.entering(s_, i)));
      outer.set(balance, 0, outer(balance, 0) + inflow_weight(i) * inner(i, 0));
    }
  }

 private:
  /// rho on the wall, and what enters the cell by its two last ports.
  enum Unknown : Index { rho, main, extra };
  enum Equation : Index { definition, balance, trace };

  [[nodiscard]] double inflow_weight(Index i) const {
    return slab_.is_close_loop(s_) ? slab_.w[i] : slab_.w[i] * slab_.v[i];
  }

  const Discretisation& slab_;
  Ports ports_;
  int s_;
};

}  // namespace micromacro::detail
