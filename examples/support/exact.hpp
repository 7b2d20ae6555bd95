#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <utility>
#include <vector>

#include <micromacro/micromacro.hpp>

// Exact solutions, with sigma_s = 1 and no absorption. None of them uses the DG discretisation.
namespace support {

namespace mm = micromacro;

/// rho = Re(density exp(i k x)) and <v g> = Re(current exp(i k x)), summed over waves.
struct Waves {
  struct Wave {
    double k;
    std::complex<double> density, current;
  };
  std::vector<Wave> waves;

  [[nodiscard]] double density(double x) const { return sum(&Wave::density, x); }
  [[nodiscard]] double current(double x) const { return sum(&Wave::current, x); }

  /// Adds the wave that starts as (rho, g = slope v) exp(i k x), at time t. Each wave obeys a small
  /// linear system, whose exponential is taken by scaling and squaring. Squaring
  /// 1 + B as B <- 2 B + B^2 keeps the digits of the slow mode however stiff the others are.
  /// `kernel` is K on g, if scattering is anisotropic.
  void add(const mm::Quadrature& velocities, double epsilon, double t, double k,
           std::complex<double> rho, std::complex<double> slope,
           const Eigen::MatrixXd& kernel = {}) {
    using ComplexNumber = std::complex<double>;
    const mm::Index n = velocities.size();
    const Eigen::VectorXd& v = velocities.nodes();
    const Eigen::VectorXd& w = velocities.weights();
    const ComplexNumber ik(0, k);
    Eigen::MatrixXcd a = Eigen::MatrixXcd::Zero(n + 1, n + 1);  // acts on (g, rho)
    for (mm::Index q = 0; q < n; ++q) {
      for (mm::Index p = 0; p < n; ++p) a(q, p) = ik * w[p] * v[p] / epsilon;
      for (mm::Index p = 0; p < kernel.cols(); ++p) a(q, p) += kernel(q, p) / (epsilon * epsilon);
      a(q, q) -= (ik * v[q] + 1 / epsilon) / epsilon;
      a(q, n) = -ik * v[q] / (epsilon * epsilon);
      a(n, q) = -ik * w[q] * v[q];
    }
    // Halve until A t is so small that exp(A t) - 1 is A t to rounding.
    const int halvings =
        56 + std::max(0, std::ilogb(t * (1 + std::abs(k)) * (1 + 1 / (epsilon * epsilon))));
    Eigen::MatrixXcd b = std::ldexp(t, -halvings) * a;
    for (int i = 0; i < halvings; ++i) b = (2 * b + b.lazyProduct(b)).eval();
    Wave wave{k, 0, 0};
    for (mm::Index q = 0; q <= n; ++q) {
      ComplexNumber value = (q == n ? rho : slope * v[q]) + b(q, n) * rho;
      for (mm::Index p = 0; p < n; ++p) value += b(q, p) * slope * v[p];
      (q == n ? wave.density : wave.current) += (q == n ? 1 : w[q] * v[q]) * value;
    }
    waves.push_back(wave);
  }

 private:
  [[nodiscard]] double sum(std::complex<double> Wave::*part, double x) const {
    double total = 0;
    for (const Wave& wave : waves) total += (wave.*part * std::polar(1.0, wave.k * x)).real();
    return total;
  }
};

/// smooth() at time t.
inline Waves exact_smooth(const mm::Quadrature& velocities, double epsilon, double t) {
  Waves result;
  result.add(velocities, epsilon, t, 1, {0, -1}, -1);
  return result;
}

/// gaussian_pulse() at time t.
inline Waves exact_pulse(const mm::Quadrature& velocities, double epsilon, double t) {
  Waves result;
  for (int n = 0; n < 32; ++n) {
    const double k = n * std::numbers::pi / 4;
    result.add(velocities, epsilon, t, k,
               (n == 0 ? 1 : 2) * std::sqrt(std::numbers::pi) / 16 * std::exp(-k * k / 16), 0);
  }
  return result;
}

/// f = exp(mu t + kappa x) / (1 + eps^2 mu + eps kappa v), where mu makes the mean of the last
/// factor 1. It solves the equation at any epsilon, with a time-dependent and anisotropic inflow.
class Exponential {
 public:
  Exponential(mm::Quadrature velocities, double epsilon, double kappa = 0.8)
      : velocities_(std::move(velocities)), epsilon_(epsilon), kappa_(kappa) {
    // With v and -v paired, the condition is a contraction in mu that has no cancellation.
    for (int iteration = 0; iteration < 200; ++iteration) {
      const double a = 1 + epsilon * epsilon * mu_;
      double next = 0;
      for (mm::Index q = 0; q < velocities_.size(); ++q) {
        const double kv = kappa * velocities_.nodes()[q];
        next += velocities_.weights()[q] * kv * kv / (a * a - epsilon * epsilon * kv * kv);
      }
      mu_ = (mu_ + next) / 2;
    }
  }

  [[nodiscard]] double density(double x, double t) const { return std::exp(mu_ * t + kappa_ * x); }
  [[nodiscard]] double current(double x, double t) const { return -mu_ / kappa_ * density(x, t); }
  [[nodiscard]] double micro(double x, double v, double t) const {
    const double pull = epsilon_ * mu_ + kappa_ * v;
    return -density(x, t) * pull / (1 + epsilon_ * pull);
  }

  [[nodiscard]] mm::Problem problem(const mm::Mesh& mesh, mm::Wall wall = mm::Wall::upwind) const {
    const auto side = [&](double x) {
      return mm::inflow(
          [*this, x](double v, double t) { return density(x, t) + epsilon_ * micro(x, v, t); },
          wall);
    };
    return {.mesh = mesh,
            .velocities = velocities_,
            .epsilon = epsilon_,
            .left = side(mesh.left()),
            .right = side(mesh.right()),
            .initial = mm::micro_macro([*this](double x) { return density(x, 0); },
                                       [*this](double x, double v) { return micro(x, v, 0); })};
  }

 private:
  mm::Quadrature velocities_;
  double epsilon_, kappa_;
  double mu_ = 0;
};

/// cold_slab() in the diffusion limit, where <v^2> = 1/3.
inline double exact_cold_slab(double x, double t) {
  double rho = 1 - x;
  for (int n = 1; n < 60; ++n) {
    const double k = n * std::numbers::pi;
    rho -= 2 / k * std::sin(k * x) * std::exp(-k * k * t / 3);
  }
  return rho;
}

/// I_n(z) exp(-shift) / z^n for n = 0 or 1, by its series.
inline double scaled_bessel(int n, double z, double shift) {
  double term = std::exp(-shift) / (n + 1);
  double total = term;
  for (int k = 1; term > 1e-17 * total || k < z; ++k) total += term *= z * z / (4.0 * k * (k + n));
  return total;
}

/// rho of riemann(), until the fronts at x = +-t / eps reach the walls. It is the initial step
/// spread by the telegraph equation's Green's function, which has a pulse on each front.
inline double exact_riemann(double x, double t, double epsilon) {
  const double front = t / epsilon;
  if (std::abs(x) >= front) return x < 0 ? 2 : 1;
  const double decay = t / (2 * epsilon * epsilon);
  constexpr int intervals = 200;  // Simpson's rule, from 0 to x
  double integral = 0;
  for (int i = 0; i <= intervals; ++i) {
    const double s = x * i / intervals / front;
    const double z = decay * std::sqrt(1 - s * s);
    const double weight = i == 0 || i == intervals ? 1 : 2 + 2 * (i % 2);
    integral += weight * (scaled_bessel(0, z, decay) + decay * scaled_bessel(1, z, decay));
  }
  return 1.5 - integral * x / (3 * intervals) / (4 * epsilon);
}

}  // namespace support
