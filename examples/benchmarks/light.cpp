// What anisotropic scattering costs on a mesh.
#include <micromacro/solver/runtime.hpp>

#include "suite.hpp"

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

}  // namespace

void add_light(Suite& suite) {
  for (const auto strategy : {mm::StrategyKind::strategy3, mm::StrategyKind::fully_implicit}) {
    for (const bool is_graded : {false, true}) {
      const std::string anisotropic = step_with(suite, strategy, is_graded, 0.9);
      suite.compare(anisotropic + " / isotropic", anisotropic,
                    step_with(suite, strategy, is_graded, 0));
    }
  }
}

}  // namespace bench
