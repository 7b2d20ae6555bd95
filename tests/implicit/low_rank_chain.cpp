#include <micromacro/implicit/field_resolvent.hpp>

#include "support/random_problem.hpp"

TEST_CASE("A chain of low rank solves as the dense one does", "[unit]") {
  namespace detail = mm::detail;
  Random random(5);
  for (int trial = 0; trial < trials(60, 1000); ++trial) {
    mm::Problem problem = random_problem(random, random.integer(1, 14), 1e-3,
                                         {mm::Wall::upwind, mm::Wall::close_loop});
    if (problem.left.kind == mm::Boundary::Kind::periodic) {
      problem.left = mm::surface({random.uniform(0, 0.5), random.uniform(0, 0.5)});
      problem.right = mm::surface({random.uniform(0, 0.5), random.uniform(0, 0.5)});
    }
    const int order = random.integer(1, 5);
    const std::complex<double> z(random.log_uniform(1e-3, 1e3), trial % 2 * random.uniform(-9, 9));
    CAPTURE(trial, order, z);
    detail::Discretisation slab(
        problem, {.order = order,
                  .flux = pick<mm::Flux>(random, {mm::Flux::alternating, mm::Flux::kinetic})});
    const Index size = slab.macro_size() + slab.micro_size();
    detail::ComplexField load{detail::Buffer<detail::Lanes>(size),
                              detail::Buffer<detail::Lanes>(trial % 2 * size)};
    for (auto& part : load.entries) {
      for (detail::Lanes& entry : part) entry = detail::splat(random.uniform(-1, 1));
    }
    const std::vector<std::complex<double>> inflow(static_cast<std::size_t>(slab.ordinates), 0.7);
    const auto solved = [&](bool has_low_rank, double nudge = 0) {
      slab.has_low_rank = has_low_rank;
      const auto resolvent = detail::any_resolvent<>(order)(trial % 2 == 1);
      resolvent->factor(slab, z * (1 + nudge));
      detail::ComplexField field = load;
      const auto currents = resolvent->solve(slab, field, inflow.data());
      return std::pair(field, currents);
    };
    auto [ours, our_currents] = solved(true);
    const auto [theirs, their_currents] = solved(false);
    // An ordinate at v = 0 in a near void magnifies the rounding of any solve, by 1 / tau^2. So the
    // dense chain's own rounding is found, from solves whose z differs in its last digits.
    double rounding = 0;
    for (const double nudge : {1e-14, 2e-14, 3e-14}) {
      auto other = solved(false, nudge).first[0];
      for (Index i = 0; i < other.count(); ++i) other[i] -= theirs[0][i];
      rounding = std::max(rounding, detail::largest(other));
    }
    const double allowed = std::max(1e-9 * detail::largest(theirs[0]), 10 * rounding);
    for (int part = 0; part < 2; ++part) {
      for (Index i = 0; i < ours[part].count(); ++i) ours[part][i] -= theirs[part][i];
      CHECK(detail::largest(ours[part]) < allowed);
      CHECK(std::abs(our_currents[part] - their_currents[part]) < allowed);
    }
  }
}
