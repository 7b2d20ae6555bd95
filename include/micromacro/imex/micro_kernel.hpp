#pragma once

#include "micromacro/core/lane_matrix.hpp"
#include "micromacro/imex/imex_faces.hpp"

namespace micromacro::detail {

/// micro_k = W (eps^2 M A_k - eps v_k D_up B_k - eps^2 Sigma_a B_k + eps c M (G_k - <G>))
///
/// with A = sum alpha g and B = sum beta g: the one pass over g of an IMEX stage. It reads the old
/// levels, writes the new one, which may be one of them, and sums <micro> and <v micro>. Each half
/// of the ordinates is swept in its direction of flight, so the upwind value is the last one made.
///
/// A row is worked in short loops over its ordinates, since one long loop would overflow the 16
/// registers of AVX2.
template <int Order>
  requires ValidOrder<Order>
class MicroKernel {
 public:
  explicit MicroKernel(const Discretisation& slab)
      : mean(slab.macro_size()),
        current(slab.macro_size()),
        upwind_(slab.layout.strips() * stride(slab)),
        old_(upwind_.count() * Order) {
    for (Index k = 0; k < slab.ordinates; ++k)
      ordinates_.push_back({splat(slab.v[k]), splat(slab.w[k]), splat(slab.w[k] * slab.v[k])});
  }

  struct Pass {
    const Discretisation& slab;
    const StageTask& task;
    const BlockDiagonal<Order>& mobility;  // W
    const Buffer<double>& entering;        // epsilon B on the wall by which each ordinate enters
    ImexFaces& faces;
    Level& out;
  };

  void run(const Pass& pass) {
    // The number of terms is a template argument so that their weights stay in registers.
    [&]<int... Count>(std::integer_sequence<int, Count...>) {
      ((std::ssize(pass.task.terms) == Count + 1 ? run<Count + 1>(pass) : void()), ...);
    }(std::make_integer_sequence<int, most_terms>());
  }

  Buffer<Lanes> mean, current;

 private:
  struct Ordinate {
    Lanes v, w, wv;
  };

  /// The ordinates that enter by one wall, and their room in one strip.
  struct Half {
    int wall;
    Index begin, end;
    Lanes* upwind;
    Lanes* old;
  };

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
    FixedArray<const Lanes*, Count> micro, mean, drive;
    Modes<Count> alpha, beta;
  };

  /// sum_n weight_n field_n, for the modes that begin `at` entries into the fields.
  template <int Count>
  MICROMACRO_INLINE static Modes<Order> total(const Modes<Count>& weights,
                                              const FixedArray<const Lanes*, Count>& fields,
                                              Index at) {
    Modes<Order> result = weights[0] * load<Order>(fields[0] + at);
    MICROMACRO_UNROLL
    for (int n = 1; n < Count; ++n) result = result + weights[n] * load<Order>(fields[n] + at);
    return result;
  }

  /// (D_up u, P_i). It takes the value by which the row is entered, and leaves that for the next.
  template <bool Forward>
  MICROMACRO_INLINE static Modes<Order> upwinded(const Modes<Order>& u, Lanes& upwind) {
    const Lanes left = Forward ? upwind : left_trace(u);
    const Lanes right = Forward ? right_trace(u) : upwind;
    upwind = Forward ? right : left;
    return weak_derivative(u, left, right);
  }

  /// Spaces the strips' parts of upwind_ so that no two threads write to one cache line.
  static Index stride(const Discretisation& slab) { return slab.ordinates + 16; }

  Half half_of(const Discretisation& slab, int strip, bool forward) {
    return {forward ? 0 : 1, forward ? slab.backward : 0, forward ? slab.ordinates : slab.backward,
            &upwind_[strip * stride(slab)], &old_[strip * stride(slab) * Order]};
  }

  /// Implicit absorption is in W.
  static bool absorbs(const Pass& pass) {
    return pass.slab.absorbs() && !pass.task.partition.absorption;
  }

  template <int Count>
  void run(const Pass& pass) {
    for (const bool forward : {false, true})
      hand_over(pass, forward, &MicroKernel::keep_old<Count>);
    pass.slab.layout.for_each_strip([&](int strip) {
      sweep<Count, false>(pass, strip);
      sweep<Count, true>(pass, strip);
    });
  }

  /// Puts epsilon B of one row in half.old, before the row is overwritten.
  template <int Count>
  MICROMACRO_OUTLINE void keep_old(const Pass& pass, const Half& half, Index row) const {
    const Levels<Count> levels(pass);
    Index at = pass.slab.offset(row, half.begin);
    const Modes<Order> old_mean = total(levels.beta, levels.mean, row * Order);
    const Modes<Order> old_drive = total(levels.beta, levels.drive, row * Order);
    for (Index k = half.begin; k < half.end; ++k, at += Order) {
      store(half.old + k * Order,
            total(levels.beta, levels.micro, at) - old_mean - ordinates_[k].v * old_drive);
    }
  }

  /// Gives each stretch the upwind value from the stretch before it, before that is overwritten.
  MICROMACRO_OUTLINE void hand_over(const Pass& pass, bool forward,
                                    void (MicroKernel::*keep)(const Pass&, const Half&, Index)
                                        const) {
    const Discretisation& slab = pass.slab;
    const int strips = slab.layout.strips();
    // Against the flow, so that a strip can still pass its last lane on to the one after it.
    for (int n = 0; n < strips; ++n) {
      const int strip = forward ? strips - 1 - n : n;
      const Index row = forward ? slab.layout.last_row(strip) : slab.layout.first_row(strip);
      const Half half = half_of(slab, strip, forward);
      (this->*keep)(pass, half, row);
      for (Index k = half.begin; k < half.end; ++k) {
        const Modes<Order> g = load<Order>(half.old + k * Order);
        const Lanes exit = forward ? right_trace(g) : left_trace(g);
        half.upwind[k] = forward ? shifted<1>(exit, 0) : shifted<-1>(exit, 0);
        if (n > 0 && forward) set(half.upwind[k + stride(slab)], 0, get(exit, lane_count - 1));
        if (n > 0 && !forward) set(half.upwind[k - stride(slab)], lane_count - 1, get(exit, 0));
      }
    }
  }

  /// An old g is micro - mean - v drive. The last two add -p0 + p1 v + p2 v^2 to the new micro, and
  /// so are differentiated once for a row and not for each ordinate.
  template <int Count, bool Forward>
  void sweep(const Pass& pass, int strip) {
    const Discretisation& slab = pass.slab;
    const Levels<Count> levels(pass);
    const Half half = half_of(slab, strip, Forward);
    const bool is_dense = pass.mobility.is_dense();
    const bool absorbs_unevenly = absorbs(pass) && slab.absorption.varies_in_cells;
    const bool absorbs_evenly = absorbs(pass) && !absorbs_unevenly;
    const bool is_plain = !is_dense && !absorbs_unevenly && pass.task.forcing->micro_source.empty();
    const Ordinate* ordinates = ordinates_.data();
    Lanes* out = pass.out.micro.data();
    Lanes upwind_mean{};
    Lanes upwind_drive{};
    Index row = Forward ? slab.layout.first_row(strip) : slab.layout.last_row(strip);
    Index at = slab.offset(row, half.begin);

    for (Index n = slab.layout.depth(); n > 0; --n, row += Forward ? 1 : -1) {
      const bool has_faces = pass.faces.find(row) != nullptr;
      if (has_faces || row == slab.wall_place[half.wall].row) enter(pass, half, row);
      if (absorbs_unevenly) keep_old<Count>(pass, half, row);
      // A diagonal W is a factor times M^-1, and goes into the weights, as does a diagonal Sigma_a.
      const Lanes factor = is_dense ? splat(1) : pass.mobility.corner(row);
      Modes<Count> alpha = factor * slab.width[row] * levels.alpha;
      if (absorbs_evenly) {
        const Lanes depth = slab.absorption.blocks[row * Order * Order];
        alpha = alpha - slab.problem.epsilon * factor * depth * levels.beta;
      }
      const Modes<Order> old_mean = total(levels.beta, levels.mean, row * Order);
      const Modes<Order> old_drive = total(levels.beta, levels.drive, row * Order);
      const Modes<Order> p1 = over_mass(factor, upwinded<Forward>(old_mean, upwind_mean)) -
                              total(alpha, levels.drive, row * Order);
      const Modes<Order> p2 = over_mass(factor, upwinded<Forward>(old_drive, upwind_drive));
      Lanes* const micro = out + at;
      for (Index k = half.begin; k < half.end; ++k, at += Order) {
        const Lanes v = ordinates[k].v;
        const Modes<Order> slope =
            upwinded<Forward>(total(levels.beta, levels.micro, at), half.upwind[k]);
        store(out + at,
              total(alpha, levels.micro, at) + v * (p1 + v * p2 - over_mass(factor, slope)));
      }
      Modes<Order> p0 = total(alpha, levels.mean, row * Order);
      if (!is_plain) complete(pass, half, row, factor);
      if (is_dense) p0 = pass.mobility.times(row, times_mass(splat(1), p0));
      add_up<Forward>(pass, half, row, p0, micro, has_faces);
    }
  }

  /// Adds what comes in by a wall or an upwind face.
  MICROMACRO_OUTLINE static void enter(const Pass& pass, const Half& half, Index row) {
    const Place wall = pass.slab.wall_place[half.wall];
    const ImexFaces::Row* faces = pass.faces.find(row);
    const Lanes lane = only(wall.lane, 1);
    for (Index k = half.begin; k < half.end; ++k) {
      if (row == wall.row) half.upwind[k] += pass.entering[k] * lane;
      if (faces != nullptr) half.upwind[k] += faces->jump[half.wall];
    }
  }

  /// The terms that most problems lack: an anisotropic source, a dense Sigma_a and a dense W.
  MICROMACRO_OUTLINE static void complete(const Pass& pass, const Half& half, Index row,
                                          const Lanes& factor) {
    const Discretisation& slab = pass.slab;
    const Lanes scale = slab.problem.epsilon * factor;
    const Buffer<Lanes>& source = pass.task.forcing->micro_source;
    const Index first = slab.offset(row, half.begin);
    const Index count = (half.end - half.begin) * Order;
    Lanes* g = pass.out.micro.data() + first;
    if (!source.empty()) {
      const Lanes weight = pass.task.c * scale * slab.width[row];
      for (Index i = 0; i < count; ++i) g[i] += weight * source[first + i];
    }
    if (absorbs(pass) && slab.absorption.varies_in_cells) {
      Block<Order> sigma = block_of<Order>(slab.absorption, row);
      MICROMACRO_UNROLL
      for (int j = 0; j < Order; ++j) sigma[j] = over_mass(scale, sigma[j]);
      const Lanes* old = half.old + half.begin * Order;
      for (Index i = 0; i < count; i += Order)
        store(g + i, load<Order>(g + i) - sigma * load<Order>(old + i));
    }
    if (!pass.mobility.is_dense()) return;
    for (Index i = 0; i < count; i += Order)
      store(g + i, pass.mobility.times(row, times_mass(splat(1), load<Order>(g + i))));
  }

  /// Takes p0 from a row's half of micro, and adds that half to <micro> and <v micro>.
  template <bool Forward>
  MICROMACRO_INLINE void add_up(const Pass& pass, const Half& half, Index row,
                                const Modes<Order>& p0, Lanes* micro, bool has_faces) {
    const Ordinate* ordinates = ordinates_.data();
    Modes<Order> mean_sum = Forward ? load<Order>(&mean[row * Order]) : Modes<Order>{};
    Modes<Order> current_sum = Forward ? load<Order>(&current[row * Order]) : Modes<Order>{};
    for (Index k = half.begin; k < half.end; ++k, micro += Order) {
      const Modes<Order> g = load<Order>(micro) - p0;
      mean_sum = mean_sum + ordinates[k].w * g;
      current_sum = current_sum + ordinates[k].wv * g;
      store(micro, g);
    }
    if (Forward && has_faces && pass.task.partition.current) {
      // The forward half of the current less the backward half is <|v| micro>.
      const Modes<Order> even = 0.5 * current_sum - load<Order>(&current[row * Order]);
      pass.faces.set_even(row, pass.task.c * (even - pass.slab.half_speed * mean_sum));
    }
    store(&mean[row * Order], mean_sum);
    store(&current[row * Order], current_sum);
  }

  Buffer<Ordinate> ordinates_;
  /// [strip][ordinate]: epsilon B on the face by which the next row is entered.
  Buffer<Lanes> upwind_;
  /// [strip][ordinate][mode]: epsilon B in one row.
  Buffer<Lanes> old_;
};

}  // namespace micromacro::detail
