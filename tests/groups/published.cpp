// Against published figures.
#include "support/groups.hpp"

namespace {

/// Sood, Forster and Parsons, Prog. Nucl. Energy 42 (2003) 55, with the fast group first.
namespace sood {
const groups::Material pu_a = groups::one_group(0.225216, 0.101184, 3.24 * 0.0816);
const groups::Material water = groups::one_group(0.29376, 0.03264);
const groups::Material pu_p2{{1}, {{{0.733333}}, {{0.2}}, {{0.075}}}, {{{2.5 * 0.266667}}}};
const groups::Material pu_2{{0.2208, 0.336},
                            {{{0.0792, 0.0432}, {0, 0.23616}}},
                            {{{3.1 * 0.0936, 2.93 * 0.08544}, {0.575, 0.425}}}};
const groups::Material reactor{{0.88721, 2.9727},
                               {{{0.83892, 0.04635}, {0.000767, 2.9183}}},
                               {{{2.5 * 0.000836, 2.5 * 0.029564}}}};
const groups::Material reflector{{0.88798, 2.9865}, {{{0.83975, 0.04749}, {0.000336, 2.9676}}}};
const groups::Material heavy{
    {0.33588, 0.54628},
    {{{0.3198, 0.004555}, {0, 0.4241}}, {{0.06694, -0.0003972}, {0, 0.05439}}},
    {{{2.5 * 0.002817, 2.5 * 0.097}}}};
}  // namespace sood

}  // namespace

TEST_CASE("Sood's critical slabs have k = 1", "[accuracy]") {
  struct Slab {
    int number;
    std::vector<groups::Layer> layers;
    double precision;  // of the printed dimensions and cross sections
  };
  const std::vector<Slab> slabs{
      {2, {{1.853722, sood::pu_a}}, 3e-6},
      {4, {{1.317862, sood::pu_a}, {1.531863, sood::water}}, 1e-5},
      {33, {{0.76378, sood::pu_p2}}, 2e-5},
      {45, {{1.795602, sood::pu_2}}, 1e-6},
      {58, {{6.696802, sood::reactor}, {1.126152, sood::reflector}}, 1e-6},
      {73, {{1000.506133, sood::heavy}}, 1e-7}};
  for (const auto& [number, layers, precision] : slabs) {
    CAPTURE(number);
    const mm::Answer answer =
        groups::solve({layers, mm::reflective()}, {.accuracy = 1e-7}, Find::k);
    CHECK(answer.is_accurate());
    CHECK_THAT(answer.eigenvalue->value, WithinAbs(1, precision));
    CHECK_THAT(answer.solution().density().integral(),
               WithinRel(answer.solution().mesh().length(), 1e-12));
  }
}

TEST_CASE("Kornreich and Parsons' five layers have their k and alpha", "[accuracy]") {
  // Ann. Nucl. Energy 32 (2005) 964: nu Sigma_f, the last width, k and alpha.
  for (const auto& [nu_fission, width, k, alpha] :
       {std::array{0.3, 1.0, 0.4243163, -0.3196537}, {0.7, 1.1, 1.063244, 0.03759991}}) {
    const groups::Material fuel = groups::one_group(0.8, 0.2, nu_fission);
    const groups::Material moderator = groups::one_group(0.8, 0.2);
    const groups::Stack stack{{{1, fuel},
                               {1, moderator},
                               {5, groups::one_group(0.1, 0.9)},
                               {1, moderator},
                               {width, fuel}}};
    for (const auto& [find, published] : {std::pair(Find::k, k), {Find::alpha, alpha}}) {
      const mm::Estimate found = *groups::solve(stack, {.accuracy = 1e-5}, find).eigenvalue;
      CHECK_THAT(found.value, WithinAbs(published, found.error + 1e-6));
      CHECK(found.error < 1e-5);
    }
  }
}

TEST_CASE("A pulse in a supercritical medium follows Ganapol's AZURV1", "[accuracy]") {
  // The MC/DC team's means of his solution with c = 1.1, from t = 9 to 10, in cells of this width.
  const double width = 41.0 / 201;
  const groups::Material medium = groups::one_group(1.0 / 3, 2.0 / 3, 2.3 / 3);
  const double sheet = 1e-3;
  const groups::Stack stack{
      {{sheet, medium, 0, 0.5 / sheet}, {width / 2 - sheet, medium}, {10, medium}},
      mm::reflective()};
  const mm::Mesh mesh = mm::Mesh::regions(0, {{sheet, 1}, {width / 2, 2}, {width / 2 + 10, 40}});
  mm::Solver solver =
      groups::make_solver<4>({stack, mesh, mm::double_gauss(32)}, {.tolerance = 1e-4});
  const auto fluence = [&](double t) {
    solver.advance_to(t);
    const std::vector<groups::Reactions> layers = groups::Solution(solver.solution()).reactions();
    return (layers[0].flux[0] + layers[1].flux[0]) / (width / 2);
  };
  const double before = fluence(9);
  CHECK_THAT(fluence(10) - before, WithinRel(0.4446933501, 1e-4));
  CHECK_THAT(2 * solver.density().integral(), WithinRel(std::exp(1.0), 1e-5));
}
