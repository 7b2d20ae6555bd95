#pragma once

#include "micromacro/implicit/pole.hpp"
#include "micromacro/implicit/resolvent_cache.hpp"

namespace micromacro::detail {

/// u = sum over poles of Re(weight w),    (z - L) w = z sum_k alpha_k u_k + data
///
/// A stage with the whole operator L implicit, where z = 1 / (c shift). With c infinite and no
/// terms it is the steady state. Its levels have no `mean` and no `drive`.
template <int Order>
  requires ValidOrder<Order>
class ImplicitStage final : public Stage {
 public:
  explicit ImplicitStage(const Discretisation& slab) : loss_(slab.layout.rows()) {}

  [[nodiscard]] std::unique_ptr<Stage> clone() const override {
    return std::make_unique<ImplicitStage>(*this);
  }

  void solve(const Discretisation& slab, const StageTask& task, Level& out) override {
    const Collocation& rule = *task.rule;
    const Index real_poles = rule.real_poles();
    real_.set_poles(real_poles);
    complex_.set_poles(rule.pole_count - real_poles);
    if (rule.pole_count > 1 && partial_.micro.empty()) partial_ = Level(slab);

    Accounts accounts;
    for (int n = 0; n < rule.pole_count; ++n) {
      // Only the last pole writes to `out`, which the others may still have to read.
      const PoleSum part{n > 0 ? &partial_ : nullptr, n + 1 < rule.pole_count ? partial_ : out,
                         loss_};
      const Pole& pole = rule.poles[n];
      pole.is_real() ? add_pole(slab, {slab, task, pole}, part, real_, accounts)
                     : add_pole(slab, {slab, task, pole}, part, complex_, accounts);
    }
    out.net = accounts.net;
    out.totals = carried(task.terms, &Level::totals) + duration_of(task) * accounts.rates;
    Lanes size{};
    for (const Lanes& mode : out.density) size += magnitude(mode);
    out.size = sum(size) / static_cast<double>(slab.layout.cells());
  }

 private:
  template <RealOrComplex Scalar>
  using Cache = ResolventCache<Resolvent<Order, Scalar>, Scalar>;

  /// `net` at the end of the stage, and `rates` as means over it.
  struct Accounts {
    PerWall<double> net{};
    FixedArray<double, 4> rates{};
  };

  template <RealOrComplex Scalar>
  static void add_pole(const Discretisation& slab, const PoleTask<Scalar>& pole,
                       const PoleSum& part, Cache<Scalar>& cache, Accounts& accounts) {
    Resolvent<Order, Scalar>& resolvent = cache.at(slab, pole.z);
    resolvent.solve(
        slab, [&](Index row) { return PoleRow<Order, Scalar>(slab, pole, part, row); },
        [&](Index k) { return pole.inflow(k); });

    Lanes absorbed{};
    for (const Lanes& loss : part.loss) absorbed += loss;
    accounts.rates[Level::absorbed] += sum(absorbed);
    for (int s = 0; s < 2; ++s) {
      const Scalar gain = inward(s) * resolvent.wall_current(slab, s);
      accounts.net[s] += std::real(gain);
      if (slab.is_open(s)) accounts.rates[s] += std::real(pole.shift * gain);
    }
  }

  Cache<double> real_;
  Cache<ComplexNumber> complex_;
  Level partial_;       // the sum of the poles before the last
  Buffer<Lanes> loss_;  // the rate of absorption in each cell, of one pole
};

template <int Order>
std::unique_ptr<Stage> make_implicit_stage(const Discretisation& slab) {
  return std::make_unique<ImplicitStage<Order>>(slab);
}

}  // namespace micromacro::detail
