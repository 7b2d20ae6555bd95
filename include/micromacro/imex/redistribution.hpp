#pragma once

#include "micromacro/core/lane_matrix.hpp"
#include "micromacro/discrete/phase_rows.hpp"
#include "micromacro/imex/imex_faces.hpp"

namespace micromacro::detail {

/// g = W_total W^-1 y + sum_m spread_m W_m c Sigma W_total W^-1 <gather_m y>
///
/// with W_r = (eps^2 (M + c Sigma_a) + r c Sigma)^-1 at the rates r of a Collision. It makes
/// anisotropic scattering implicit, by mending the y that the kernel has made with W = W_1. The
/// mean and the current decay at the rate 1, and so stay as they are.
template <int Order>
  requires ValidOrder<Order>
class Redistribution {
 public:
  MICROMACRO_COLD explicit Redistribution(const Discretisation& slab)
      : phases_(slab),
        stride_(phases_.empty() ? 0 : phases_.most_modes() + 1),
        is_dense_(slab.scattering.varies_in_cells || slab.absorption.varies_in_cells),
        factors_(slab.layout.rows() * stride_ * (is_dense_ ? Order * Order : 1)) {
    if (!phases_.empty()) transforms_ = {slab.layout.strips(), {slab.ordinates, stride_}};
  }

  /// `mean` is that of y.
  void run(const Discretisation& slab, const StageTask& task, const Buffer<Lanes>& mean,
           ImexFaces& faces, Buffer<Lanes>& micro) {
    if (phases_.empty()) return;
    const bool is_new = task.c != c_ || task.partition.absorption != absorbs_;
    c_ = task.c;
    absorbs_ = task.partition.absorption;
    slab.layout.for_each_strip([&](int strip) {
      for (Index row = slab.layout.first_row(strip); row <= slab.layout.last_row(strip); ++row) {
        const RowPhase* phase = phases_.find(row);
        if (phase == nullptr) continue;
        if (is_new) factor(slab, row, *phase);
        mend(slab, row, *phase, transforms_[strip], micro);
        if (faces.find(row) != nullptr && task.partition.current)
          faces.set_even(row, c_ * even_current<Order>(slab, micro, mean, row));
      }
    });
  }

 private:
  /// In a medium that is constant in each cell, a factor is a number.
  void keep(Index n, const Block<Order>& factor) {
    if (!is_dense_) factors_[n] = factor[0][0];
    for (int j = 0; j < Order && is_dense_; ++j)
      store(&factors_[(n * Order + j) * Order], factor[j]);
  }

  [[nodiscard]] MICROMACRO_INLINE Modes<Order> times(Index n, const Modes<Order>& u) const {
    return is_dense_ ? load_block<Order>(&factors_[n * Order * Order]) * u : factors_[n] * u;
  }

  void factor(const Discretisation& slab, Index row, const RowPhase& phase) {
    Block<Order> rest = (absorbs_ ? c_ : 0) * block_of<Order>(slab.absorption, row);
    for (int i = 0; i < Order; ++i) rest[i][i] += mode_mass(i) * slab.width[row];
    rest = slab.problem.epsilon * slab.problem.epsilon * rest;
    const Block<Order> scattering = c_ * block_of<Order>(slab.scattering, row);
    const auto solved = [&](const Lanes& rate, Block<Order> columns) {
      const Block<Order> mobility = inverse(rest + rate * scattering, slab.real[row]);
      for (int j = 0; j < Order; ++j) columns[j] = mobility * columns[j];
      return columns;
    };
    Block<Order> first = solved(phase.total, rest + scattering);
    keep(row * stride_, first);
    for (int j = 0; j < Order; ++j) first[j] = scattering * first[j];
    for (Index m = 0; m < phase.modes(); ++m)
      keep(row * stride_ + 1 + m, solved(phase.total - phase.gain[m], first));
  }

  void mend(const Discretisation& slab, Index row, const RowPhase& phase,
            ModeTransform<Lanes, Order>& transform, Buffer<Lanes>& micro) const {
    transform.gather(phase, [&](Index k) { return &micro[slab.offset(row, k)]; });
    for (Index m = 0; m < phase.modes(); ++m)
      transform.moments[m] = times(row * stride_ + 1 + m, transform.moments[m]);
    transform.spread(phase, 0, phase.modes(), [&](Index k, const Modes<Order>& part) {
      Lanes* g = &micro[slab.offset(row, k)];
      store(g, times(row * stride_, load<Order>(g)) + part);
    });
  }

  PhaseRows phases_;
  Index stride_;
  bool is_dense_;
  Buffer<Lanes> factors_;  // for each row, that of y and then those of the modes
  Buffer<ModeTransform<Lanes, Order>> transforms_;  // one for each strip
  double c_ = -1;
  bool absorbs_ = false;
};

}  // namespace micromacro::detail
