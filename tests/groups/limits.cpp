// Thick slabs, deep shields, and the passes that they take.
#include <numbers>

#include "support/groups.hpp"
#include "support/moderator.hpp"

TEST_CASE("A thick slab tends to multigroup diffusion", "[accuracy]") {
  // Scattering within a group grows as 1 / eps, and all else shrinks as eps.
  const double eps = 1e-7;
  const groups::Material fuel{
      .total = {1 / eps + 3 * eps, 2 / eps + 5 * eps},
      .transfer = {{{1 / eps, 2 * eps}, {eps, 2 / eps}}, {{0.5 / eps, 0}, {0, 0.2 / eps}}},
      .yields = {{{eps, 9 * eps}}}};
  // The rounding of the totals has changed what they remove.
  const double buckling = std::pow(std::numbers::pi / 2, 2) / 3;
  const double fast = (fuel.total[0] - 1 / eps) / eps + buckling / 0.5;
  const double slow = (fuel.total[1] - 2 / eps) / eps + buckling / 1.8;
  const double ratio = 2 / slow;
  const double k = (1 + 9 * ratio) / (fast - ratio);
  for (int order = 1; order <= 5; ++order) {
    const auto error = [&](Index cells) {
      const groups::Solution mode = groups::solve(
          order,
          {{{{1, fuel}}, mm::reflective()}, mm::Mesh::uniform(0, 1, cells), mm::double_gauss(4)},
          Find::k);
      const auto slow_flux = [&](double x) {
        return ratio / (1 + ratio) * std::numbers::pi / 2 * std::cos(std::numbers::pi * x / 2);
      };
      return std::abs(*mode.k() / k - 1) + mm::l1_error(mode.density(1), slow_flux);
    };
    const Index cells = order < 3 ? 32 : 6 - order;
    CAPTURE(order, error(cells), error(2 * cells));
    CHECK(std::log2(error(cells) / error(2 * cells)) > order - 0.25);
  }
}

TEST_CASE("Groups that exchange all they scatter diffuse as one", "[accuracy]") {
  // Their fluxes are as 1 to 3, so D is the mean of 1 / (3 Sigma) with those weights.
  const double sigma = 3000;
  const groups::Material mixer{{3 * sigma, sigma}, {{{0, 3 * sigma}, {sigma, 0}}}};
  const double diffusion = (0.25 / 3 + 0.75) / (3 * sigma);
  for (const int order : {2, 4}) {
    const groups::Solution steady = groups::solve(
        order,
        {{{{1, mixer, 1}}, mm::reflective()}, mm::Mesh::uniform(0, 1, 16), mm::double_gauss(8)});
    CHECK_THAT(steady.density().integral(), WithinRel(1 / (3 * diffusion), 2e-3));
    CHECK_THAT(steady.density(1)(0.5) / steady.density(0)(0.5), WithinRel(3, 1e-5));
    CHECK(steady.passes() < 30);
  }
}

TEST_CASE("The passes do not grow with the thickness of a moderator", "[accuracy]") {
  const groups::Material moderator = support::moderator(40, 2, 0.35, 3e-5);
  for (const double thickness : {10.0, 100.0, 1000.0}) {
    const groups::Stack stack{{{thickness, moderator}}, mm::inflow_current(1.0)};
    const groups::Solution steady =
        groups::solve<3>({stack, mesh_for(stack, 6, thickness), mm::double_gauss(8)});
    CHECK(steady.passes() <= 25);
    const mm::Tally tally = steady.tally();
    CHECK_THAT(tally.outgoing[0] + tally.outgoing[1] + tally.absorbed[0], WithinAbs(1, 1e-10));
  }
}

TEST_CASE("Behind a shield, groups that are iterated keep their digits", "[accuracy]") {
  // Two groups that share one medium's scattering evenly, or fission that stands in for it.
  const groups::Material shared{{1, 1}, {{{0.4, 0.4}, {0.4, 0.4}}}};
  const mm::Stack plain{{{80, 0.8, 0.2}}, mm::inflow(1.0)};
  const mm::Mesh mesh = mm::Mesh::uniform(0, 80, 60);
  const mm::Options upwind{.flux = mm::Flux::kinetic};
  const double exact = *mm::steady_state(5, plain.problem(mesh, mm::double_gauss(8)), upwind)
                            .tally()
                            .transmittance();
  REQUIRE(exact < 1e-24);
  for (const groups::Material& material : {shared, groups::one_group(0.2, 0.8, 0.6)}) {
    const groups::Solution steady =
        groups::solve<5>({{{{80, material}}, mm::inflow(1.0)}, mesh, mm::double_gauss(8)});
    CHECK_THAT(*steady.tally().transmittance(), WithinRel(exact, 1e-6));
  }
}
