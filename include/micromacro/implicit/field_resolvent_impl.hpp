#pragma once

#include "micromacro/implicit/field_resolvent.hpp"
#include "micromacro/implicit/resolvent.hpp"

namespace micromacro::detail {

template <int Order, RealOrComplex Scalar>
  requires ValidOrder<Order>
class FieldResolventOf final : public FieldResolvent {
 public:
  void factor(const Discretisation& slab, ComplexNumber z) override {
    resolvent_.factor(slab, narrowed<Scalar>(z));
  }

  PerWall<ComplexNumber> solve(const Discretisation& slab, ComplexField& field,
                               const ComplexNumber* inflow) override {
    const Index per_row = 1 + slab.ordinates;
    // It is freed at once, since there may be hundreds of these and each uses it in turn.
    const auto held = std::make_unique_for_overwrite<Vector[]>(  // NOLINT(*-avoid-c-arrays)
        static_cast<std::size_t>(slab.layout.rows() * per_row));
    const auto for_each_mode = [&](auto&& visit) {
      for (Index row = 0, n = 0; row < slab.layout.rows(); ++row) {
        for (const Index end = n + per_row; n < end; ++n) {
          MICROMACRO_UNROLL
          for (int i = 0; i < Order; ++i)
            visit(held.get()[n][i], n * Order + i, mode_mass(i) * slab.width[row]);
        }
      }
    };
    for_each_mode([&](auto& value, Index at, const Lanes& mass) {
      if constexpr (is_real) value = mass * field[0][at];
      if constexpr (!is_real) value = {mass * field[0][at], mass * field[1][at]};
    });
    resolvent_.solve(
        slab,
        [&](Index row) {
          return HeldRow<Vector>{held.get() + row * per_row, held.get() + row * per_row};
        },
        [&](Index k) { return narrowed<Scalar>(inflow[k]); });
    for_each_mode([&](const auto& value, Index at, const Lanes& /*mass*/) {
      field[0][at] = real_part(value);
      if constexpr (!is_real) field[1][at] = value.im;
    });
    return {resolvent_.wall_current(slab, 0), resolvent_.wall_current(slab, 1)};
  }

  [[nodiscard]] Index bytes() const override { return resolvent_.bytes(); }

 private:
  using Vector = typename Resolvent<Order, Scalar>::Vector;
  static constexpr bool is_real = std::same_as<Scalar, double>;

  Resolvent<Order, Scalar> resolvent_;
};

template <int Order>
std::unique_ptr<FieldResolvent> make_field_resolvent(bool is_complex) {
  if (is_complex) return std::make_unique<FieldResolventOf<Order, ComplexNumber>>();
  return std::make_unique<FieldResolventOf<Order, double>>();
}

}  // namespace micromacro::detail
