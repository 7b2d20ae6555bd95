// A physics that the library does not have: particles that decay in flight into a second kind.
// The model below gets automatic meshes and error bars from the library's driver.
#include <cstdio>
#include <micromacro/automatic/driver.hpp>
#include <micromacro/solver/runtime.hpp>

namespace mm = micromacro;

namespace {

/// The daughters, and the parents that they came from.
struct Chain : mm::Solution {
  mm::Solution parents;
};

/// v f1_x = Sigma_s1 (rho1 - f1) - (Sigma_a1 + rate) f1
/// v f2_x = Sigma_s2 (rho2 - f2) - Sigma_a2 f2 + rate rho1
struct Decay {
  mm::Stack parent, daughter;  // of the same thicknesses
  double rate;                 // per length

  [[nodiscard]] mm::Stack decaying() const {
    mm::Stack stack = parent;
    for (mm::Layer& layer : stack.layers) layer.absorption += rate;
    return stack;
  }

  [[nodiscard]] mm::Features features(const mm::Goal& /*goal*/) const {
    mm::Features both = mm::features_of(decaying());
    const mm::Features second = mm::features_of(daughter);
    for (std::size_t i = 0; i < both.layers.size(); ++i) {
      both.layers[i].total = std::max(both.layers[i].total, second.layers[i].total);
      both.layers[i].decay_rate = std::min(both.layers[i].decay_rate, second.layers[i].decay_rate);
    }
    both.cost = 2;
    return both;
  }

  [[nodiscard]] Chain steady_state(const mm::Resolution& at) const {
    const mm::Problem first = decaying().problem(at.mesh, at.velocities);
    const mm::Solution parents = mm::steady_state(at.scheme.order, first, at.options);
    mm::Problem second = daughter.problem(at.mesh, at.velocities);
    second.source = [rho = parents.density(), this](double x) { return rate * rho(x); };
    return {mm::steady_state(at.scheme.order, second, at.options), parents};
  }

  [[nodiscard]] static std::vector<double> quantities(const Chain& chain) {
    return {chain.parents.tally().outgoing[1]};
  }
};

}  // namespace

int main(int /*argc*/, char** /*argv*/) {
  const Decay model{
      .parent = {.layers = {{.thickness = 4, .scattering = 2}}, .left = mm::inflow_current(1.0)},
      .daughter = {.layers = {{.thickness = 4, .scattering = 5, .absorption = 0.1}}},
      .rate = 0.3};
  const mm::Answer answer = mm::solve(model, {.accuracy = 1e-6});
  const auto [parents, daughters] = std::pair(answer.quantities[0], answer.outgoing[1]);
  std::printf("parents that get through:   %.7f +- %.0e\n", parents.value, parents.error);
  std::printf("daughters that get through: %.7f +- %.0e\n", daughters.value, daughters.error);
  return answer.is_accurate() ? 0 : 1;
}
