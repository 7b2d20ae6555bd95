#pragma once

#include "micromacro/stepping/discretise.hpp"

namespace micromacro::detail {

/// beta = streaming / (1 - tau / opaque),  and no limit once tau >= opaque
///
/// A lower bound on the Fourier stability limit over all velocity sets, where
/// beta = dt max|v| / (eps h) and tau = sigma_s h / (eps max|v|) is the cell's optical thickness.
/// Strategies 1 and 2 also need beta <= thin + diffusion (tau - onset) max|v|^2 / <v^2>.
struct StepBound {
  double streaming, opaque;
  double thin, diffusion, onset;
  /// A time scheme of lower order than the space is weakly unstable on pure streaming, and leans
  /// on scattering: beta shrinks by a power of tau / damped.
  double damped;

  static double weak_power(int time_order, int order) {
    return time_order == 1 ? 1 - 1.0 / order : 0.25;
  }

  [[nodiscard]] double beta(double tau, double second_moment, bool is_coupled, double power) const {
    double result = tau < opaque ? streaming / (1 - tau / opaque) : infinity;
    if (!is_coupled) {
      result = std::min(result, thin + diffusion * std::max(0.0, tau - onset) / second_moment);
    }
    return tau < damped ? result * std::pow(tau / damped, power) : result;
  }
};

/// For BDF1 to BDF5, RK2 and RK3, each with DG1 to DG5. examples/tools/fit_step_bounds prints it.
// clang-format off
inline constexpr FixedArray<FixedArray<StepBound, limits::order>, 7> step_bounds{{
    {{{0.902, 2.26, 0.556, 0.45, 2.53, 0},
      {0.262, 6.74, 0.134, 0.05, 6.46, 0.7},
      {0.105, 13.3, 0.0683, 0.0121, 12.9, 0.76},
      {0.0546, 22, 0.0374, 0.0041, 20.6, 0.79},
      {0.0329, 33.3, 0.0249, 0.00172, 30.9, 0.81}}},
    {{{0.6, 6.74, 0.475, 0.3, 6.33, 0},
      {0.185, 20.1, 0.158, 0.0333, 19, 0},
      {0.0957, 39.7, 0.0612, 0.00809, 35.5, 0.01},
      {0.061, 65.7, 0.0405, 0.00273, 59.8, 0.021},
      {0.0427, 96.4, 0.0232, 0.00115, 83.9, 0.033}}},
    {{{0.429, 15.9, 0.38, 0.214, 14, 0},
      {0.142, 47.4, 0.127, 0.0238, 41.7, 0},
      {0.0724, 93.6, 0.0633, 0.00577, 82.3, 0},
      {0.0438, 150, 0.035, 0.00195, 133, 0},
      {0.0292, 221, 0.0212, 0.000818, 193, 0}}},
    {{{0.32, 33.3, 0.301, 0.16, 29.6, 0},
      {0.106, 102, 0.1, 0.0178, 87.3, 0},
      {0.0536, 202, 0.0501, 0.00431, 179, 0},
      {0.0321, 324, 0.03, 0.00145, 282, 0},
      {0.0214, 476, 0.0184, 0.000609, 419, 0}}},
    {{{0.248, 69.7, 0.24, 0.124, 61, 0},
      {0.0811, 208, 0.08, 0.0137, 186, 0},
      {0.0413, 410, 0.04, 0.00333, 365, 0},
      {0.0248, 678, 0.024, 0.00112, 587, 0},
      {0.0165, 967, 0.016, 0.00047, 856, 0}}},
    {{{0.9, 12.9, 0.783, 0.45, 11.6, 0},
      {0.3, 39.7, 0.261, 0.05, 34.8, 0},
      {0.152, 78.4, 0.121, 0.0121, 68.7, 0.0012},
      {0.0929, 126, 0.0691, 0.00409, 111, 0.0037},
      {0.062, 185, 0.043, 0.00172, 162, 0.012}}},
    {{{0.965, 3.04, 0.75, 0.482, 3.05, 0},
      {0.311, 7.82, 0.25, 0.0536, 8.87, 0},
      {0.159, 16, 0.0679, 0.013, 13.7, 0},
      {0.0943, 26, 0.0487, 0.00439, 24.7, 4.7e-06},
      {0.0666, 38.6, 0.0289, 0.00184, 34.1, 1.2e-05}}},
}};
// clang-format on

/// The largest dt sigma_a at which the explicit part of each of those schemes damps absorption.
inline constexpr FixedArray<double, 7> absorption_bounds{2,    4.0 / 3, 20.0 / 21, 32.0 / 45,
                                                         0.55, 2,       2};

/// The optical thickness below which one_speed_factor() applies.
inline constexpr double near_void = 0.003;

/// Implicit BDF3 amplifies an undamped wave slightly. Upwinding makes up for that, except when
/// nearly all particles have one speed, as in the telegraph equation. The factors are measured.
inline double one_speed_factor(const Scheme& scheme, const Quadrature& velocities) {
  constexpr FixedArray<double, limits::order> factors{1, 1, 0.4, 0.2, 0.15};
  const double mean = velocities.mean_speed();
  const bool applies = scheme.partition().is_coupled() && scheme.time.levels() == 3 &&
                       mean * mean > 0.78 * velocities.second_moment();
  return applies ? factors[scheme.order - 1] : 1;
}

/// The safe step of one scheme on one slab, as a function of a cell's width and scattering.
class SafeStep {
 public:
  MICROMACRO_COLD SafeStep(const Discretisation& slab, const Scheme& scheme,
                           const Partition& partition)
      : row_(scheme.time.index - 1 +
             (scheme.time.family == TimeFamily::imex_rk && scheme.time.index > 1 ? 4 : 0)),
        bound_(step_bounds[row_][scheme.order - 1]),
        power_(StepBound::weak_power(scheme.time.order(), scheme.order)),
        is_coupled_(partition.is_coupled()),
        speed_(slab.problem.velocities.max_speed()),
        epsilon_(slab.problem.epsilon),
        second_moment_(slab.second_moment / (speed_ * speed_)),
        // In a void no step is strictly stable for such a scheme. At this thickness, a wave grows
        // by less than a tenth while it crosses the slab.
        least_tau_(0.1 / static_cast<double>(slab.layout.cells())),
        void_factor_(one_speed_factor(scheme, slab.problem.velocities)) {
    // Strategy 2 takes the close-loop wall's whole current explicitly. These factors are measured.
    if (!partition.current && slab.has_close_loop())
      wall_factor_ = scheme.time.levels() > 3 ? 0.25 : 0.5;
    // On an upwind face it extrapolates twice, the current and the jump in rho that drives it. With
    // many levels that feedback grows, unless the cells are thick enough to damp it.
    if (!partition.current && scheme.time.levels() > 3 &&
        (slab.has_upwind() || slab.is_open(0) || slab.is_open(1))) {
      const double gain = std::ldexp(1.0, scheme.time.levels()) - 1;
      bound_.onset = std::max(bound_.onset, gain * gain * scheme.order * (scheme.order + 1) / 2);
    }
    if (partition.absorption) return;
    // Half the bound: near the bound itself, what should decay at once rings on.
    absorption_rate_ = 2 * std::ranges::max(slab.absorption.most) / absorption_bounds[row_];
  }

  double operator()(double width, double scattering) const {
    const double tau = scattering * width / (epsilon_ * speed_);
    const double beta = bound_.beta(std::max(least_tau_, tau), second_moment_, is_coupled_, power_);
    const double dt =
        wall_factor_ * (tau < near_void ? void_factor_ : 1) * beta * epsilon_ * width / speed_;
    return absorption_rate_ == 0 ? dt : 1 / (1 / dt + absorption_rate_);
  }

 private:
  int row_;
  StepBound bound_;
  double power_;
  bool is_coupled_;
  double speed_, epsilon_, second_moment_, least_tau_, void_factor_;
  double absorption_rate_ = 0;
  double wall_factor_ = 1;
};

}  // namespace micromacro::detail
