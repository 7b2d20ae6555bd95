#pragma once

#include <utility>

#include "micromacro/strategy/schur_system.hpp"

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
    const SchurSystem<Order>& schur;
    const Buffer<double>& entering;  // epsilon B on the wall by which each ordinate enters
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
  /// sum_n weight_n g_n in one row, for any ordinate.
  template <int Count>
  struct Sum {
    MICROMACRO_INLINE Sum(const Term* terms, double Term::*which, double scale) {
      MICROMACRO_UNROLL
      for (int n = 0; n < Count; ++n) weight[n] = scale * terms[n].*which;
    }

    MICROMACRO_INLINE void enter_row(const Term* terms, Index row) {
      mean = drive = Modes<Order>{};
      MICROMACRO_UNROLL
      for (int n = 0; n < Count; ++n) {
        mean = mean - weight[n] * load<Order>(&terms[n].level->mean[row * Order]);
        drive = drive - weight[n] * load<Order>(&terms[n].level->drive[row * Order]);
      }
    }

    MICROMACRO_INLINE Modes<Order> operator()(const Small<const Lanes*, Count>& micro, Index at,
                                              double v) const {
      Modes<Order> total = mean + v * drive;
      MICROMACRO_UNROLL
      for (int n = 0; n < Count; ++n) total = total + weight[n] * load<Order>(micro[n] + at);
      return total;
    }

    Small<double, Count> weight;
    Modes<Order> mean, drive;
  };

  /// Spaces the strips' parts of upwind_ so that no two threads write to one cache line.
  static Index stride(const Slab& slab) { return slab.ordinates + 16; }

  template <int Count>
  static Small<const Lanes*, Count> micro_of(const Term* terms) {
    Small<const Lanes*, Count> micro;
    for (int n = 0; n < Count; ++n) micro[n] = terms[n].level->micro.data();
    return micro;
  }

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
    const Term* terms = pass.task.terms.data();
    const auto micro = micro_of<Count>(terms);
    const int strips = slab.layout.strips();
    Sum<Count> b(terms, &Term::beta, slab.problem.epsilon);
    // Against the flow, so that a strip can still pass its last lane on to the one after it.
    for (int n = 0; n < strips; ++n) {
      const int strip = forward ? strips - 1 - n : n;
      const Index row = forward ? slab.layout.last_row(strip) : slab.layout.first_row(strip);
      Lanes* upwind = &upwind_[strip * stride(slab)];
      b.enter_row(terms, row);
      Index k = forward ? slab.backward : 0;
      const Index end = forward ? slab.ordinates : slab.backward;
      for (Index at = slab.offset(row, k); k < end; ++k, at += Order) {
        const Modes<Order> g = b(micro, at, slab.v[k]);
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
    const double epsilon = slab.problem.epsilon;
    const Term* terms = pass.task.terms.data();
    const auto micro = micro_of<Count>(terms);
    const Buffer<Lanes>& given = pass.task.forcing->micro_source;
    const Lanes* source = given.empty() ? nullptr : given.data();
    const bool absorbs = slab.absorbs() && !pass.task.partition.absorption;
    const Index begin = forward ? slab.backward : 0;
    const Index end = forward ? slab.ordinates : slab.backward;
    const Place wall = slab.wall_place[forward ? 0 : 1];
    const double* speeds = slab.v.data();
    const double* weights = slab.w.data();
    Lanes* upwind = &upwind_[strip * stride(slab)];
    Lanes* out = pass.out.micro.data();
    Sum<Count> a(terms, &Term::alpha, epsilon * epsilon);
    Sum<Count> b(terms, &Term::beta, epsilon);

    for (Index n = 0; n < slab.layout.depth(); ++n) {
      const Index row =
          forward ? slab.layout.first_row(strip) + n : slab.layout.last_row(strip) - n;
      if (row == wall.row) {
        const Lanes lane = only(wall.lane, 1);
        for (Index k = begin; k < end; ++k) upwind[k] += pass.entering[k] * lane;
      }
      a.enter_row(terms, row);
      b.enter_row(terms, row);
      const Lanes width = slab.width[row];
      const Block<Order>& mobility = pass.schur.mobility(row);
      Modes<Order> mean_sum = forward ? load<Order>(&mean[row * Order]) : Modes<Order>{};
      Modes<Order> current_sum = forward ? load<Order>(&current[row * Order]) : Modes<Order>{};

      for (Index k = begin, at = slab.offset(row, begin); k < end; ++k, at += Order) {
        const double v = speeds[k];
        Modes<Order> kept = a(micro, at, v);
        if (source != nullptr) kept = kept + epsilon * pass.task.c * load<Order>(source + at);
        const Modes<Order> old = b(micro, at, v);
        const Lanes left = forward ? upwind[k] : left_trace(old);
        const Lanes right = forward ? right_trace(old) : upwind[k];
        upwind[k] = forward ? right : left;
        Modes<Order> rhs = times_mass(width, kept) - v * weak_derivative(old, left, right);
        if (absorbs) rhs = rhs - epsilon * (block_of<Order>(slab.absorption, row) * old);
        const Modes<Order> g = mobility * rhs;
        store(out + at, g);
        mean_sum = mean_sum + weights[k] * g;
        current_sum = current_sum + weights[k] * v * g;
      }
      store(&mean[row * Order], mean_sum);
      store(&current[row * Order], current_sum);
    }
  }

  Buffer<Lanes>
      upwind_;  // [strip][ordinate]: epsilon B on the face by which the next row is entered
};

}  // namespace micromacro::detail
