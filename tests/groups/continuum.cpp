// Slabs that have no discrete alpha, and others like them that have one.
#include <numbers>

#include "support/exact_groups.hpp"
#include "support/groups.hpp"

namespace {

groups::Material prompt_fuel() {
  return {.total = {0.3, 0.9},
          .transfer = {{{0.25, 0.02}, {0.002, 0.75}}},
          .yields = {{{0.01, 0.25}}},
          .speeds = {1e7, 2.2e5}};
}

/// A void as the references take it.
groups::Material stated_void(double speed) { return groups::one_group(0, 0, 0, speed); }

/// No level of the refinement may start before it is refused.
std::string why_no_alpha(const groups::Stack& stack) {
  const auto on_level = [](const mm::Resolution&) { throw std::logic_error("it was solved"); };
  return refusal(
      [&] { return mm::solve(groups::Model(stack, Find::alpha), {}, {.on_level = on_level}); });
}

void check_alpha(const groups::Stack& stack, double accuracy) {
  const reference::Known exact = reference::exact_groups(stack, Find::alpha).eigenvalue;
  const mm::Answer answer = groups::solve(stack, {.accuracy = accuracy}, Find::alpha);
  CHECK(answer.is_accurate());
  CHECK_THAT(answer.eigenvalue->value,
             WithinAbs(exact.value, answer.eigenvalue->error + exact.doubt));
}

}  // namespace

TEST_CASE("A slab with no discrete alpha is refused at once, with the cause", "[unit]") {
  const groups::Stack gapped{{{10, prompt_fuel()}, {5}, {10, prompt_fuel()}}, mm::reflective()};
  CHECK_THAT(why_no_alpha(gapped), mentions("there is no discrete alpha") &&
                                       mentions("layers[1]") && mentions("never collide"));
  const groups::Material absorber = groups::one_group(0, 0.25, 0, 8);
  CHECK_THAT(why_no_alpha({{{3, absorber}}}), mentions("only at the rate 2,"));
  CHECK_THAT(why_no_alpha({{{1, groups::one_group(1, 1, 0, 8)}, {3, absorber}}}),
             mentions("layers[1]"));
  CHECK_THAT(why_no_alpha({{{2}}}), mentions("never collide"));
  // The slow group is fed, but gives nothing back.
  const groups::Material one_way{{1, 1}, {{{0.5, 0.4}, {0, 0}}}, {}, {10, 1}};
  CHECK_THAT(why_no_alpha({{{5, one_way}}}), mentions("group 2 of 1 to 2"));
  // In theory these have one, some exp(-200) above the edge of the continuous spectrum.
  CHECK_THAT(why_no_alpha({{{0.01, groups::one_group(0.9, 0.1)}}}), mentions("the rate 1,"));
  const groups::Material fuel = groups::one_group(0.5, 0.5, 0.3);
  CHECK_THAT(why_no_alpha({{{4, fuel}, {10, groups::one_group(1e-3, 0)}, {4, fuel}}}),
             mentions("the rate 0.001,"));
}

TEST_CASE("A slab whose alpha is just above the continuous spectrum is solved", "[accuracy]") {
  groups::Stack gapped{
      {{2, groups::one_group(0.5, 0.5, 0.7)}, {1, stated_void(1)}}, mm::vacuum(), mm::reflective()};
  const double k = reference::exact_groups(gapped, Find::k).eigenvalue.value;
  gapped.fission_scale = (1 + 1e-5) / k;
  check_alpha(gapped, 1e-4);
  gapped.fission_scale = (1 - 1e-3) / k;
  CHECK_THAT(why_no_alpha(gapped), mentions("there is no discrete alpha"));

  // However thin a scatterer is, it has one (Lehner and Wing).
  check_alpha({{{0.4, groups::one_group(0.9, 0.1)}}}, 1e-2);
  // For a thinner one, alpha + Sigma_t is about exp(3 / 2 - gamma - 2 / (Sigma_s a)) / a.
  const double gap = std::exp(1.5 - std::numbers::egamma - 2 / 0.18) / 0.2;
  const mm::Estimate thin = *groups::solve({{{0.2, groups::one_group(0.9, 0.1)}}},
                                           {.accuracy = 1e-2, .effort = 0.03}, Find::alpha)
                                 .eigenvalue;
  CHECK_THAT(thin.value, WithinAbs(gap - 1, thin.error + gap / 10));
  CHECK(thin.error < 1e-2);
  // The same absorber as above, beside a layer that decays more slowly.
  check_alpha({{{4, groups::one_group(1, 0.1, 0, 8)}, {3, groups::one_group(0, 0.25, 0, 8)}}},
              1e-3);
  // Between mirrors, the flat mode lies on the edge itself.
  const groups::Stack box{
      {{1, groups::one_group(0, 0.25, 0, 8)}}, mm::reflective(), mm::reflective()};
  CHECK_THAT(groups::solve(box, {}, Find::alpha).eigenvalue->value, WithinRel(-2, 1e-6));
}

TEST_CASE("An alpha within the continuous spectrum comes with a warning", "[unit]") {
  const auto warns = [](const mm::Answer& answer) {
    return std::ranges::any_of(answer.warnings, [](const mm::Warning& warning) {
      return mentions("continuous spectrum").match(warning.message);
    });
  };
  // Ordinates that are part of the problem have an alpha of their own.
  groups::Stack gapped{{{10, prompt_fuel()}, {5}, {10, prompt_fuel()}}, mm::reflective()};
  CHECK(warns(
      groups::solve(gapped, {.accuracy = 1e-2, .velocities = mm::double_gauss(4)}, Find::alpha)));

  // Precursors decay so slowly that the time to cross the void counts for nothing. In a slab, a
  // void then changes no flux.
  for (const std::size_t n : {0U, 2U})
    gapped.layers[n].material.yields.push_back({{0, 0.002}, {}, 0.01});
  const mm::Answer answer = groups::solve(gapped, {}, Find::alpha);
  CHECK(warns(answer));
  const groups::Stack joined{{{20, gapped.layers[0].material}}, mm::reflective()};
  CHECK_THAT(answer.eigenvalue->value,
             WithinRel(reference::exact_groups(joined, Find::alpha).eigenvalue.value, 1e-5));
}
