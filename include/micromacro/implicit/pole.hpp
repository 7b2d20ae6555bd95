#pragma once

#include "micromacro/discrete/stage.hpp"
#include "micromacro/implicit/resolvent.hpp"

namespace micromacro::detail {

/// to = before + Re(w),    (z - L) w = weight (z sum_k alpha_k u_k + sum_n data_n forcing_n)
///
/// One pole of a stage, where z = 1 / (c shift). With the weight on the right-hand side, only the
/// real part of each g has to be made.
template <RealOrComplex Scalar>
struct PoleTask {
  PoleTask(const Discretisation& slab, const StageTask& stage, const Pole& pole)
      : task(stage),
        z(narrowed<Scalar>(1 / stage.c / pole.shift)),
        shift(narrowed<Scalar>(pole.shift)),
        old(narrowed<Scalar>(pole.weight) * z),
        old_micro(slab.problem.epsilon * slab.problem.epsilon * old) {
    for (int n = 0; n < task.rule->node_count; ++n)
      data[n] = narrowed<Scalar>(pole.weight * pole.data[n]);
    // Nothing damps an error in the mass of a closed scatterer. A constant solves it exactly, so
    // taking one out makes the rounding fade as the slab settles.
    if (!slab.absorbs() && !slab.is_open(0) && !slab.is_open(1))
      constant = get(task.terms[0].level->density[0], 0);
  }

  [[nodiscard]] Scalar inflow(Index k) const {
    Scalar f = 0;
    for (int n = 0; n < task.rule->node_count; ++n) f += data[n] * task.forcing[n].inflow[k];
    return f;
  }

  const StageTask& task;
  Scalar z, shift;
  Scalar old, old_micro;  // the factors of the old rho and g
  FixedArray<Scalar, 4> data{};
  double constant = 0;
};

/// Where a pole adds its part of a level. The first has no `before`.
struct PoleSum {
  const Level* before;
  Level& to;
  Buffer<Lanes>& loss;  // this pole's part in the rate of absorption
};

/// A pole's RowData: it reads the old levels and the sources, and writes the new level.
template <int Order, RealOrComplex Scalar>
  requires ValidOrder<Order>
class PoleRow {
 public:
  using Vector = typename Resolvent<Order, Scalar>::Vector;

  PoleRow(const Discretisation& slab, const PoleTask<Scalar>& pole, const PoleSum& sum, Index row)
      : slab_(slab), pole_(pole), sum_(sum), row_(row) {
    for (int i = 0; i < Order; ++i) mass_[i] = mode_mass(i) * slab.width[row];
  }

  [[nodiscard]] MICROMACRO_INLINE Vector micro(Index k) const {
    const Index at = slab_.offset(row_, k);
    return with_source(pole_.old_micro, old<Order>(&Level::micro, at), slab_.problem.epsilon,
                       &Forcing::micro_source, at);
  }
  [[nodiscard]] Vector density() const {
    Modes<Order> rho = old<Order>(&Level::density, row_ * Order);
    rho[0] -= pole_.constant;
    return with_source(pole_.old, rho, 1, &Forcing::source, row_ * Order);
  }

  MICROMACRO_INLINE void take_micro(Index k, const Vector& g) {
    current_ = current_ + slab_.w[k] * slab_.v[k] * add(&Level::micro, slab_.offset(row_, k), g);
  }
  void take_density(const Vector& rho) {
    add(&Level::density, row_ * Order, rho);
    store(&sum_.to.current[row_ * Order], current_);
    const Modes<Order> absorption = block_of<Order>(slab_.absorption, row_)[0];
    Lanes loss{};
    for (int i = 0; i < Order; ++i) loss += absorption[i] * real_part(splat(pole_.shift) * rho[i]);
    const bool is_first = sum_.before == nullptr;
    const Lanes lost = is_first ? old<1>(&Level::losses, row_)[0] : sum_.before->losses[row_];
    sum_.to.losses[row_] = lost + duration_of(pole_.task) * loss;
    sum_.loss[row_] = loss;
    if (is_first) sum_.to.density[row_ * Order] += pole_.constant * slab_.real[row_];
  }

 private:
  template <int Size>
  [[nodiscard]] MICROMACRO_INLINE Modes<Size> old(Buffer<Lanes> Level::*field, Index at) const {
    return weighted<Size>(pole_.task.terms, &Term::alpha, field, at / Size);
  }

  /// M (share u + scale sum_n data_n source_n)
  [[nodiscard]] MICROMACRO_INLINE Vector with_source(Scalar share, const Modes<Order>& u,
                                                     double scale, Buffer<Lanes> Forcing::*source,
                                                     Index at) const {
    const StageTask& task = pole_.task;
    Vector b;
    MICROMACRO_UNROLL
    for (int i = 0; i < Order; ++i) b[i] = mass_[i] * u[i] * splat(share);
    if ((task.forcing->*source).empty()) return b;
    for (int n = 0; n < task.rule->node_count; ++n) {
      const Lanes* modes = &(task.forcing[n].*source)[at];
      MICROMACRO_UNROLL
      for (int i = 0; i < Order; ++i) b[i] += mass_[i] * modes[i] * splat(scale * pole_.data[n]);
    }
    return b;
  }

  MICROMACRO_INLINE Modes<Order> add(Buffer<Lanes> Level::*field, Index at, const Vector& w) {
    Modes<Order> total;
    MICROMACRO_UNROLL
    for (int i = 0; i < Order; ++i) total[i] = real_part(w[i]);
    if (sum_.before != nullptr) total = total + load<Order>(&(sum_.before->*field)[at]);
    store(&(sum_.to.*field)[at], total);
    return total;
  }

  const Discretisation& slab_;
  const PoleTask<Scalar>& pole_;
  const PoleSum& sum_;
  Index row_;
  Modes<Order> mass_{}, current_{};
};

}  // namespace micromacro::detail
