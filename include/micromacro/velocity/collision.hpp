#pragma once

#include "micromacro/core/fixed_array.hpp"
#include "micromacro/core/symmetric_eigen.hpp"
#include "micromacro/velocity/phase.hpp"
#include "micromacro/velocity/quadrature.hpp"

namespace micromacro::detail {

/// The number of Legendre moments that a set of ordinates can carry: no more than it has nodes, and
/// only those that it integrates. A high one adds little, and so must be integrated the more
/// closely.
inline Index moments_carried(const Quadrature& velocities, Index most = 256) {
  Buffer<double> means(std::min(most, velocities.size()));
  Index nodes = 0;
  double previous = -2;
  for (Index k = 0; k < velocities.size(); ++k) {
    const double v = velocities.nodes()[velocities.ascending(k)];
    const double w = velocities.weights()[velocities.ascending(k)];
    if (w == 0) continue;
    if (v != std::exchange(previous, v)) ++nodes;
    Legendre polynomial(v);
    for (Index l = 0; l < means.count(); ++l, polynomial.raise())
      means[l] += w * polynomial.value();
  }
  const Index limit = std::min(most, nodes);
  Index count = 2;
  while (count < limit && std::abs(means[count]) < std::min(5e-3, 20 / std::pow(count, 4))) ++count;
  return count;
}

/// B_l on the ordinates, ascending: P_l less what the rule sees in it of 1 and v.
inline Columns legendre_basis(const Quadrature& velocities, Index count) {
  Columns basis = zero_columns(velocities.size(), count);
  for (Index k = 0; k < velocities.size(); ++k) {
    Legendre polynomial(velocities.nodes()[velocities.ascending(k)]);
    for (Index l = 0; l < count; ++l, polynomial.raise()) basis[l][k] = polynomial.value();
  }
  for (Index l = 2; l < count; ++l) {
    const Buffer<double>& first = basis[l % 2];
    double norm = 0;
    double shared = 0;
    for (Index k = 0; k < velocities.size(); ++k) {
      const double weighted = velocities.weights()[velocities.ascending(k)] * first[k];
      norm += weighted * first[k];
      shared += weighted * basis[l][k];
    }
    add_multiple(basis[l], -shared / norm, first);
  }
  return basis;
}

/// The share of collisions that delta-M takes for no turn, from the last moment that is kept and
/// the next. The moments of a backward peak alternate, and it must stay.
inline double forward_peak(double last, double next) {
  const double peak = std::max(0.0, std::min(last, next));
  return peak == 1 ? 0 : peak;
}

/// The even and the odd part of a phase function between two cosines, with all its moments.
inline FixedArray<double, 2> whole_phase(const Phase& phase, double from, double to) {
  FixedArray<double, 2> parts{};
  Legendre a(from);
  Legendre b(to);
  for (Index l = 0; l < phase.size(); ++l, a.raise(), b.raise())
    parts[l % 2] += static_cast<double>(2 * l + 1) * phase.moment(l) * a.value() * b.value();
  return parts;
}
/// With more moments than this round figure, that would take too long.
inline constexpr Index longest_series = 1'000'000;

/// K f = peak f + sum_l strength_l B_l <B_l f>, for f with <f> = 0
///
/// A phase function cut to the moments that the ordinates carry, by Wiscombe's delta-M: what
/// remains of a forward peak counts as no turn at all. B_l is that of legendre_basis(), so a
/// collision conserves particles on any rule, and takes exactly 1 - g of the current.
class Truncation {
 public:
  Truncation(const Phase& phase, const Quadrature& velocities) : phase_(phase) {
    const Index count = std::min(moments_carried(velocities), phase.size());
    peak = forward_peak(phase.moment(count - 1), phase.moment(count));
    basis = legendre_basis(velocities, count);
    for (Index k = 0; k < velocities.size(); ++k) {
      nodes_.push_back(velocities.nodes()[velocities.ascending(k)]);
      weights.push_back(velocities.weights()[velocities.ascending(k)]);
    }
    for (Index l = 0; l < count; ++l) {
      strength.push_back(l > 1 ? static_cast<double>(2 * l + 1) * (phase.moment(l) - peak)
                               : (phase.moment(1) - peak) / mean(basis[l], basis[l]));
    }
  }

  /// <a b>
  [[nodiscard]] double mean(const Buffer<double>& a, const Buffer<double>& b) const {
    double total = 0;
    for (Index k = 0; k < a.count(); ++k) total += weights[k] * a[k] * b[k];
    return total;
  }

  /// How far what a beam scatters into each ordinate exceeds the mean, as a share of that. One of
  /// zero weight takes the whole phase function, which is Nakajima and Tanaka's correction.
  [[nodiscard]] Buffer<double> excess(double cosine) const {
    Buffer<double> result(nodes_.count());
    Legendre beam(cosine);
    for (Index l = 1; l < basis.count(); ++l) {
      beam.raise();
      add_multiple(result, strength[l] * beam.value() / (1 - peak), basis[l]);
    }
    for (Index k = 0; k < result.count() && phase_.size() < longest_series; ++k) {
      if (weights[k] > 0) continue;
      const FixedArray<double, 2> parts = whole_phase(phase_, cosine, nodes_[k]);
      result[k] = (parts[0] + parts[1]) / (1 - peak) - 1;
    }
    return result;
  }

  double peak;
  Columns basis;  // on the ordinates, ascending
  Buffer<double> strength, weights;

 private:
  Phase phase_;
  Buffer<double> nodes_;
};

/// sigma_s (f - K f) = sigma_tr (total f - sum_m spread_m <gather_m f>)
///
/// with sigma_tr = (1 - g) sigma_s: scattering on a set of ordinates, by its eigenvectors. Mode m
/// decays at the rate total - gain_m. That is 1 for v, and for the constant, so the equations for
/// rho and the current are those of an isotropic medium with sigma_tr.
struct Collision {
  /// Both vectors are given on all the ordinates, ascending.
  struct Mode {
    double gain;
    Buffer<double> gather, spread;
  };

  /// The isotropic one.
  Collision() = default;

  Collision(const Phase& given, const Quadrature& velocities)
      : phase(given), transport(1 - given.moment(1)) {
    const Truncation cut(phase, velocities);
    total = (1 - cut.peak) / transport;
    double persistence = 0;
    for (Index l = 1; l <= cut.basis.count(); ++l)
      persistence = std::max(persistence, phase.moment(l));
    for (const int parity : {0, 1}) add_modes(cut, parity, (1 - persistence) / transport / 2);
    least = std::min(1.0, total);
    for (const Buffer<Mode>& some : modes.entries) {
      for (const Mode& mode : some) least = std::min(least, total - mode.gain);
    }
  }

  [[nodiscard]] Index count() const { return modes[0].count() + modes[1].count(); }

  Phase phase;
  double transport = 1;  // 1 - g
  double total = 1;
  double least = 1;                     // the slowest rate
  FixedArray<Buffer<Mode>, 2> modes{};  // those even in v, and those odd

 private:
  /// A sharp backward peak rings when it is cut, and could make a mode grow. So no rate may be
  /// under `slowest`.
  void add_modes(const Truncation& cut, int parity, double slowest) {
    const Columns frame = orthonormal(cut, parity);
    const Index size = frame.count();
    Columns images = zero_columns(cut.weights.count(), size);
    for (Index l = parity; l < cut.basis.count(); l += 2) {
      for (Index n = 0; n < size; ++n) {
        add_multiple(images[n], cut.strength[l] / transport * cut.mean(cut.basis[l], frame[n]),
                     cut.basis[l]);
      }
    }
    Columns matrix = zero_columns(size, size);
    for (Index n = 0; n < size; ++n) {
      for (Index m = 0; m <= n; ++m) matrix[n][m] = matrix[m][n] = cut.mean(frame[m], images[n]);
    }
    const Columns vectors = diagonalise(matrix);
    for (Index m = 0; m < size; ++m) {
      const Buffer<double> zeros(cut.weights.count());
      Mode mode{std::min(matrix[m][m], total - slowest), zeros, zeros};
      const double share = mode.gain < matrix[m][m] ? mode.gain / matrix[m][m] : 1;
      for (Index n = 0; n < size; ++n) {
        add_multiple(mode.gather, vectors[m][n], frame[n]);
        add_multiple(mode.spread, share * vectors[m][n], images[n]);
      }
      modes[parity].push_back(std::move(mode));
    }
  }

  /// Gram and Schmidt's process, twice over.
  static Columns orthonormal(const Truncation& cut, int parity) {
    Columns frame;
    for (Index l = parity; l < cut.basis.count(); l += 2) {
      if (cut.strength[l] == 0) continue;
      Buffer<double> next = cut.basis[l];
      for (int pass = 0; pass < 2; ++pass) {
        for (const Buffer<double>& done : frame) add_multiple(next, -cut.mean(next, done), done);
      }
      const double norm = std::sqrt(cut.mean(next, next));
      for (double& value : next) value /= norm;
      if (norm > 1e-13) frame.push_back(std::move(next));
    }
    return frame;
  }
};

/// The place of a phase function's collision among `kinds`, to which it is added if it is new.
inline Index add_collision(const Phase& phase, const Quadrature& velocities,
                           Buffer<Collision>& kinds) {
  Index kind = 0;
  while (kind < kinds.count() && kinds[kind].phase != phase) ++kind;
  if (kind == kinds.count()) kinds.emplace_back(phase, velocities);
  return kind;
}

}  // namespace micromacro::detail
