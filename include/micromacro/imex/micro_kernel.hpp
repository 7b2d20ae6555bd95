#pragma once

#include <utility>

#include "micromacro/core/block_diagonal.hpp"
#include "micromacro/imex/imex_faces.hpp"

namespace micromacro::detail {

/// micro_k = W (eps^2 M A_k - eps v_k D_up B_k - eps^2 Sigma_a B_k + eps c M (G_k - <G>))
///
/// with A = sum alpha g and B = sum beta g: the one pass over g of an IMEX stage. It reads the old
/// levels, writes the new one, which may be one of them, and sums <micro> and <v micro>. Each half
/// of the ordinates is swept in its direction of flight, so the upwind value is the last one made.
template <int Order>
  requires ValidOrder<Order>
class MicroKernel {
 public:
  explicit MicroKernel(const Slab& slab)
      : mean(slab.macro_size()),
        current(slab.macro_size()),
        upwind_(slab.layout.strips() * stride(slab)) {}

  struct Pass {
    const Slab& slab;
    const StageTask& task;
    const BlockDiagonal<Order>& mobility;  // W
    const Buffer<double>& entering;        // epsilon B on the wall by which each ordinate enters
    ImexFaces& faces;
    Level& out;
  };

  void run(const Pass& pass) {
    // The number of terms is a template argument so that the sums stay in registers.
    [&]<int... Count>(std::integer_sequence<int, Count...>) {
      ((std::ssize(pass.task.terms) == Count + 1 ? run<Count + 1>(pass) : void()), ...);
    }(std::make_integer_sequence<int, most_terms>());
  }

  Buffer<Lanes> mean, current;

 private:
  /// Where the old levels are, and their weights.
  template <int Count>
  struct Levels {
    MICROMACRO_INLINE explicit Levels(const Pass& pass) {
      const double epsilon = pass.slab.problem.epsilon;
      const Term* terms = pass.task.terms.data();
      MICROMACRO_UNROLL
      for (int n = 0; n < Count; ++n) {
        micro[n] = terms[n].level->micro.data();
        mean[n] = terms[n].level->mean.data();
        drive[n] = terms[n].level->drive.data();
        alpha[n] = splat(epsilon * epsilon * terms[n].alpha);
        beta[n] = splat(epsilon * terms[n].beta);
      }
    }
    Small<const Lanes*, Count> micro, mean, drive;
    Modes<Count> alpha, beta;
  };

  /// sum_n weight_n g_n in one row, for any ordinate.
  template <int Count>
  struct Sum {
    MICROMACRO_INLINE Sum(const Levels<Count>& levels, const Modes<Count>& weights, Index row)
        : weight(weights) {
      MICROMACRO_UNROLL
      for (int n = 0; n < Count; ++n) {
        mean = mean - weight[n] * load<Order>(levels.mean[n] + row * Order);
        drive = drive - weight[n] * load<Order>(levels.drive[n] + row * Order);
      }
    }

    MICROMACRO_INLINE Modes<Order> operator()(const Levels<Count>& levels, Index at,
                                              double v) const {
      Modes<Order> total = mean + v * drive;
      MICROMACRO_UNROLL
      for (int n = 0; n < Count; ++n) total = total + weight[n] * load<Order>(levels.micro[n] + at);
      return total;
    }

    Modes<Count> weight;
    Modes<Order> mean{}, drive{};
  };

  /// Spaces the strips' parts of upwind_ so that no two threads write to one cache line.
  static Index stride(const Slab& slab) { return slab.ordinates + 16; }

  template <int Count>
  void run(const Pass& pass) {
    for (const bool forward : {false, true}) hand_over<Count>(pass, forward);
    pass.slab.layout.for_each_strip([&](int strip) {
      for (const bool forward : {false, true}) sweep<Count>(pass, strip, forward);
    });
  }

  /// Gives each stretch the upwind value from the stretch before it, before that is overwritten.
  template <int Count>
  void hand_over(const Pass& pass, bool forward) {
    const Slab& slab = pass.slab;
    const Levels<Count> levels(pass);
    const int strips = slab.layout.strips();
    // Against the flow, so that a strip can still pass its last lane on to the one after it.
    for (int n = 0; n < strips; ++n) {
      const int strip = forward ? strips - 1 - n : n;
      const Index row = forward ? slab.layout.last_row(strip) : slab.layout.first_row(strip);
      Lanes* upwind = &upwind_[strip * stride(slab)];
      const Sum<Count> b(levels, levels.beta, row);
      Index k = forward ? slab.backward : 0;
      const Index end = forward ? slab.ordinates : slab.backward;
      for (Index at = slab.offset(row, k); k < end; ++k, at += Order) {
        const Modes<Order> g = b(levels, at, slab.v[k]);
        const Lanes exit = forward ? right_trace(g) : left_trace(g);
        upwind[k] = forward ? shifted<1>(exit, 0) : shifted<-1>(exit, 0);
        if (n > 0 && forward) set(upwind[k + stride(slab)], 0, get(exit, lane_count - 1));
        if (n > 0 && !forward) set(upwind[k - stride(slab)], lane_count - 1, get(exit, 0));
      }
    }
  }

  template <int Count>
  void sweep(const Pass& pass, int strip, bool forward) {
    const Slab& slab = pass.slab;
    const Levels<Count> levels(pass);
    const bool dense = pass.mobility.is_dense();
    const bool plain = !dense && pass.task.forcing->micro_source.empty() &&
                       (!slab.absorbs() || pass.task.partition.absorption);
    const Index begin = forward ? slab.backward : 0;
    const Index end = forward ? slab.ordinates : slab.backward;
    const Place wall = slab.wall_place[forward ? 0 : 1];
    const double* speeds = slab.v.data();
    const double* weights = slab.w.data();
    Lanes* upwind = &upwind_[strip * stride(slab)];
    Lanes* out = pass.out.micro.data();
    Index row = forward ? slab.layout.first_row(strip) : slab.layout.last_row(strip);
    Index at = slab.offset(row, begin);

    for (Index n = slab.layout.depth(); n > 0; --n, row += forward ? 1 : -1) {
      if (row == wall.row) {
        const Lanes lane = only(wall.lane, 1);
        for (Index k = begin; k < end; ++k) upwind[k] += pass.entering[k] * lane;
      }
      const ImexFaces::Row* faces = pass.faces.find(row);
      if (faces != nullptr) {
        const Lanes jump = faces->jump[forward ? 0 : 1];
        for (Index k = begin; k < end; ++k) upwind[k] += jump;
      }
      // A diagonal W is a factor times M^-1, and goes into the weights.
      const Lanes factor = dense ? splat(1) : pass.mobility.corner(row);
      const Sum<Count> a(levels, factor * slab.width[row] * levels.alpha, row);
      const Sum<Count> b(levels, levels.beta, row);
      Modes<Order> mean_sum = forward ? load<Order>(&mean[row * Order]) : Modes<Order>{};
      Modes<Order> current_sum = forward ? load<Order>(&current[row * Order]) : Modes<Order>{};

      for (Index k = begin; k < end; ++k, at += Order) {
        const double v = speeds[k];
        const Modes<Order> old = b(levels, at, v);
        const Lanes left = forward ? upwind[k] : left_trace(old);
        const Lanes right = forward ? right_trace(old) : upwind[k];
        upwind[k] = forward ? right : left;
        Modes<Order> g =
            a(levels, at, v) - over_mass(v * factor, weak_derivative(old, left, right));
        if (!plain) [[unlikely]]
          g = complete(pass, row, at, factor, old, g);
        store(out + at, g);
        mean_sum = mean_sum + weights[k] * g;
        current_sum = current_sum + weights[k] * v * g;
      }
      if (faces != nullptr && forward && pass.task.partition.current) {
        // The forward half of the current less the backward half is <|v| micro>.
        const Modes<Order> even = 0.5 * current_sum - load<Order>(&current[row * Order]);
        pass.faces.set_even(row, pass.task.c * (even - slab.half_speed * mean_sum));
      }
      store(&mean[row * Order], mean_sum);
      store(&current[row * Order], current_sum);
    }
  }

  /// The terms that most problems lack: an anisotropic source, explicit absorption and a dense W.
  MICROMACRO_INLINE static Modes<Order> complete(const Pass& pass, Index row, Index at,
                                                 const Lanes& factor, const Modes<Order>& old,
                                                 Modes<Order> g) {
    const Slab& slab = pass.slab;
    const Lanes scale = slab.problem.epsilon * factor;
    const Buffer<Lanes>& source = pass.task.forcing->micro_source;
    if (!source.empty()) g = g + pass.task.c * scale * slab.width[row] * load<Order>(&source[at]);
    if (slab.absorbs() && !pass.task.partition.absorption) {
      g = g - over_mass(scale, block_of<Order>(slab.absorption, row) * old);
    }
    return pass.mobility.is_dense() ? pass.mobility.times(row, times_mass(splat(1), g)) : g;
  }

  /// [strip][ordinate]: epsilon B on the face by which the next row is entered.
  Buffer<Lanes> upwind_;
};

}  // namespace micromacro::detail
