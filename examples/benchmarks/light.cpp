// What anisotropic scattering costs, and a slab of tissue under a beam.
#include <micromacro/solver/runtime.hpp>

#include "suite.hpp"
#include "support/problems.hpp"

namespace bench {
namespace {

namespace mm = micromacro;

/// A step on 1280 cells and 16 ordinates, which carry 16 moments.
std::string step_with(Suite& suite, mm::StrategyKind strategy, bool is_graded, double anisotropy) {
  const mm::Scheme scheme{3, strategy};
  const std::string name =
      mm::detail::text({scheme.name(), is_graded ? ", graded" : ", uniform", ", g = ", anisotropy});
  return suite.time(name, [=] {
    mm::Problem problem = lit_slab(1280, 16, is_graded);
    problem.phase = mm::henyey_greenstein(anisotropy);
    return stepping(mm::make_solver(scheme, problem,
                                    {.time_step = scheme.partition().streaming ? 3e-3 : 1e-5,
                                     .start = mm::Start::runge_kutta}),
                    3);
  });
}

/// How far the steady reflectance and transmittance are from their converged values.
double tissue_error(int order, mm::Index ordinates) {
  const mm::Mesh mesh = mm::Mesh::regions(0, {{0.5, 4, 30}, {1, 4, 1.0 / 30}});
  const mm::Tally tally =
      mm::steady_state(order, support::tissue().problem(mesh, mm::split_gauss(ordinates, 1.4)))
          .tally();
  return std::max(std::abs(tally.outgoing[0] - 0.622706), std::abs(tally.outgoing[1] - 0.099929));
}

/// What it reflects of a pulse of 0.01, at t = 0.1, 0.2, ..., 20.
Eigen::ArrayXd tissue_curve(int order, mm::Index cells, mm::Index ordinates, double tolerance) {
  mm::Stack stack = support::tissue();
  stack.left_on = {0, 0.01};
  mm::Solver solver = mm::make_solver(
      {order, mm::StrategyKind::fully_implicit},
      stack.problem(mm::Mesh::graded(0, 1, cells, 20), mm::split_gauss(ordinates, 1.4)),
      {.time_step = 0.1, .tolerance = tolerance});
  Eigen::ArrayXd curve(200);
  for (int n = 0; n < 200; ++n) {
    solver.advance_to(0.1 * (n + 1));
    curve[n] = solver.solution().wall_currents(mm::Side::left).outgoing;
  }
  return curve;
}

}  // namespace

void add_light(Suite& suite) {
  for (const auto strategy : {mm::StrategyKind::strategy3, mm::StrategyKind::fully_implicit}) {
    for (const bool is_graded : {false, true}) {
      const std::string anisotropic = step_with(suite, strategy, is_graded, 0.9);
      suite.compare(anisotropic + " / isotropic", anisotropic,
                    step_with(suite, strategy, is_graded, 0));
    }
  }
  require_same("the slab of tissue", tissue_error(3, 48), 1e-5);
  const Eigen::ArrayXd fine = tissue_curve(4, 48, 48, 1e-6);
  require_same("its curve", (tissue_curve(3, 32, 32, 1e-4) - fine).abs().maxCoeff(),
               1e-3 * fine.maxCoeff());
  suite.compare(
      "tissue: R(t) to 1e-3 / steady to 1e-5",
      suite.time("tissue, R(t)",
                 []() -> Suite::Work { return [] { tissue_curve(3, 32, 32, 1e-4); }; }),
      suite.time("tissue, steady", []() -> Suite::Work { return [] { tissue_error(3, 48); }; }));
}

}  // namespace bench
