// Prints the table in solver/safe_step.hpp: for each scheme, a curve that lies under the Fourier
// stability limits of the velocity sets at the extremes. It takes a few minutes.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <future>
#include <string>
#include <vector>

#include <micromacro/analysis/fourier.hpp>
#include <micromacro/stepping/safe_step.hpp>

namespace mm = micromacro;
using mm::detail::infinity;
using mm::detail::StepBound;

namespace {

constexpr mm::Index cells = 40;
constexpr double margin = 0.9;

struct Sample {
  double tau, second_moment, beta;
  bool is_coupled;
};

/// All have max |v| = 1. The telegraph set diffuses fastest, and one with almost no weight at
/// |v| = 1 gains least from the implicit coupling.
std::vector<mm::Quadrature> extreme_sets() {
  return {mm::telegraph(),
          {{-1, 0, 1}, {0.25, 0.5, 0.25}},
          {{-1, 0, 1}, {0.001, 0.998, 0.001}},
          {{-1, -0.3, 0.3, 1}, {0.15, 0.35, 0.35, 0.15}}};
}

std::vector<Sample> sample(mm::TimeMethod time, int order) {
  std::vector<double> thicknesses{1e-6, 1e-4, 1e-3, 1e-2, 0.1, 1e5};
  for (int k = -1; k <= 12; ++k) thicknesses.push_back(std::pow(10, k / 3.0));
  if (time.order() >= order) thicknesses[0] = 0;
  std::vector<mm::StrategyKind> strategies{mm::StrategyKind::strategy1,
                                           mm::StrategyKind::strategy3};
  // With BDF, Strategies 1 and 2 have the same eigenvalues.
  if (time.family == mm::TimeFamily::imex_rk) strategies.push_back(mm::StrategyKind::strategy2);
  std::vector<Sample> samples;
  for (const mm::StrategyKind strategy : strategies) {
    for (const mm::Quadrature& set : extreme_sets()) {
      for (const double tau : thicknesses) {
        const mm::Scheme scheme{order, strategy, time};
        // That case has a factor of its own, so that other velocity sets do not pay for it.
        if (tau < mm::detail::near_void && mm::detail::one_speed_factor(scheme, set) < 1) continue;
        const mm::FourierAnalysis analysis(scheme, {set, 1, tau});
        samples.push_back({tau, set.second_moment(), analysis.largest_stable_step(cells),
                           strategy == mm::StrategyKind::strategy3});
      }
    }
  }
  return samples;
}

/// The thickness from which Strategy 3 has no limit.
double opaque_from(mm::TimeMethod time, int order) {
  double tau = 1;
  for (const mm::Quadrature& set : extreme_sets()) {
    while (!mm::FourierAnalysis({order, mm::StrategyKind::strategy3, time}, {set, 1, tau})
                .is_stable(1e3, cells)) {
      tau *= 1.03;
    }
  }
  return tau;
}

/// Starts from the limits of thin and thick cells, and yields to each sample that lies below.
StepBound fit(mm::TimeMethod time, int order) {
  const std::vector<Sample> samples = sample(time, order);
  const bool is_weak = time.order() < order;
  StepBound bound{infinity, opaque_from(time, order) / margin, infinity, infinity, 0, 0};
  for (const auto& [tau, second_moment, beta, is_coupled] : samples) {
    if (is_weak && tau < (time.order() == 1 ? 1 : 0.1)) continue;
    double& flat = is_coupled ? bound.streaming : bound.thin;
    flat = std::min(flat, margin * beta * (is_weak ? std::max(0.5, 1 - tau / bound.opaque) : 1));
    if (!is_coupled && tau == 1e5) {
      bound.diffusion = std::min(bound.diffusion, margin * beta * second_moment / tau);
    }
  }
  const double power = StepBound::weak_power(time.order(), order);
  for (const Sample& s : samples) {
    const auto exceeds = [&] {
      return bound.beta(s.tau, s.second_moment, s.is_coupled, power) > (margin + 0.03) * s.beta;
    };
    while (exceeds()) {
      const double flat = s.is_coupled ? bound.streaming : std::min(bound.streaming, bound.thin);
      if (flat > margin * s.beta) {
        bound.damped = 1.02 * std::max(bound.damped, s.tau);
      } else if (s.is_coupled) {
        bound.opaque *= 1.02;
      } else {
        bound.onset = 1.02 * bound.onset + 0.01;
      }
    }
  }
  return bound;
}

}  // namespace

int main() {
  using enum mm::TimeFamily;
  for (const mm::TimeMethod time : {mm::TimeMethod{imex_bdf, 1},
                                    {imex_bdf, 2},
                                    {imex_bdf, 3},
                                    {imex_bdf, 4},
                                    {imex_bdf, 5},
                                    {imex_rk, 2},
                                    {imex_rk, 3}}) {
    std::vector<std::future<StepBound>> fits;
    for (int order = 1; order <= mm::limits::order; ++order) {
      fits.push_back(std::async(std::launch::async, fit, time, order));
    }
    const char* opening = "    {{";
    for (std::future<StepBound>& future : fits) {
      const StepBound b = future.get();
      std::printf("%s{%.3g, %.3g, %.3g, %.3g, %.3g, %.2g}", opening, b.streaming, b.opaque, b.thin,
                  b.diffusion, b.onset, b.damped);
      opening = ",\n      ";
    }
    std::puts("}},");
  }
  return 0;
}
