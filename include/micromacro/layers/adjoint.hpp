#pragma once

#include "micromacro/core/panel_inverse.hpp"
#include "micromacro/layers/response.hpp"

namespace micromacro::detail {

/// The mean of exp(-y) between two values of y.
template <RealOrComplex Scalar>
Scalar mean_decay(Scalar a, Scalar b) {
  if (std::real(b) < std::real(a)) std::swap(a, b);
  return std::exp(-a) * escape_factors(b - a)[0];
}

/// Half of that over a triangle, which is a second divided difference.
template <RealOrComplex Scalar>
Scalar mean_decay(Scalar a, Scalar b, Scalar c) {
  if (std::abs(b - a) > std::abs(c - a)) std::swap(b, c);
  if (std::abs(c - b) > std::abs(c - a)) std::swap(a, b);
  // Here the difference and the series both have 12 digits.
  if (std::abs(c - a) > 5e-4) return (mean_decay(a, b) - mean_decay(b, c)) / (c - a);
  const Scalar mean = (a + b + c) / 3.0;
  const Scalar spread = (a - mean) * (a - mean) + (b - mean) * (b - mean) + (c - mean) * (c - mean);
  return std::exp(-mean) * (0.5 + spread / 48.0);
}

/// What enters a sublayer: psi on its left face and on its right, and its source.
template <RealOrComplex Scalar>
struct Entering {
  Buffer<Scalar> left, right;
  double source = 0;
};

/// dy = <R, dr> + <T, dt> + P . dpath,    R = a* a^T + b* b^T,    T = a* b^T + b* a^T
///
/// The derivatives of a result y with respect to all that makes up one sublayer. a and b enter it
/// from the left and the right, and a* and b* are the same of the adjoint solution. The weights R,
/// T and P are taken back through each doubling, and through the start, to the weights of the
/// matrices q and p of Doubling. That is differentiation in reverse, so its cost does not grow with
/// the number of parameters. R and T stay apart, which keeps the digits of a small transmission.
template <RealOrComplex Scalar>
class Adjoint {
 public:
  /// along() may then be asked for changes in so many moments.
  void run(const Response<Scalar>& layer, const Entering<Scalar>& forward,
           const Entering<Scalar>& adjoint, Index moments) {
    resize(layer.size(), moments);
    by_depth = by_source = 0;
    for (Index j = 0; j < n_ && forward.source != 0; ++j)
      by_source += (adjoint.left[j] + adjoint.right[j]) * layer.matrices(j, 2 * n_);
    if (layer.scattering->rate == 0) {
      integrate_clear(layer, forward, adjoint);
      return contract(layer, 1);
    }
    has_source_ = forward.source != 0;
    for (Index j = 0; j < n_; ++j) {
      const Scalar a = forward.left[j], b = forward.right[j];
      for (Index i = 0; i < n_; ++i) {
        r_.set(i, j, adjoint.left[i] * a + adjoint.right[i] * b);
        t_.set(i, j, adjoint.left[i] * b + adjoint.right[i] * a);
      }
      path_.set(j, 0, forward.source * (adjoint.left[j] + adjoint.right[j]));
    }
    for (const View& weights : {r_, t_}) symmetrise(weights);
    for (Index beam = n_ - 1; beam >= layer.rays->first_beam; --beam) undo_correction(layer, beam);
    for (int scale = 0; scale < layer.doublings; ++scale) undo_doubling(layer.halves_at(scale));
    undo_start(layer);
    const double width = std::ldexp(1.0, -layer.doublings);
    for (Index j = 0; j < n_; ++j)
      by_depth += width * layer.medium->secant[j] * (parts_[even](j, j) + parts_[odd](j, j));
    contract(layer, width);
  }

  /// dy for that change in the scattering, over a unit thickness.
  [[nodiscard]] Scalar along(const RayScattering& change) const {
    Scalar total = change.rate * by_depth;
    for (Index l = 0; l < change.strengths.count(); ++l)
      total -= change.strengths[l] * by_moment_[l];
    return total;
  }

  /// The derivatives with respect to the layer's depth() and to its source.
  Scalar by_depth = 0, by_source = 0;

 private:
  using View = Panel<Scalar>;
  enum Parity : int { even, odd };

  void resize(Index size, Index moments) {
    n_ = size;
    by_moment_ = Buffer<Scalar>(moments);
    const Index wide = std::max(n_, moments);
    store_.resize(static_cast<std::size_t>((7 * n_ + 2 * wide + 3) * View::height_for(n_)));
    View next = View::padded(store_.data(), n_);
    for (View* view : {&r_, &t_, &sums_[even], &sums_[odd], &parts_[even], &parts_[odd], &turned_})
      *view = std::exchange(next, next.from(n_));
    for (View* view : {&products_[even], &products_[odd]})
      *view = std::exchange(next, next.from(wide));
    path_ = next;
  }

  void symmetrise(const View& a) const {
    for (Index j = 0; j < n_; ++j) {
      for (Index i = j + 1; i < n_; ++i) {
        const Scalar mean = 0.5 * (a(i, j) + a(j, i));
        a.set(i, j, mean);
        a.set(j, i, mean);
      }
    }
  }

  /// out = a x + b y
  void combine(const View& out, double a, const View& x, double b, const View& y) const {
    for (Index j = 0; j < n_; ++j) {
      for (Index p = 0; p < out.height; ++p)
        out.set_pack(p, j, a * x.pack(p, j) + b * y.pack(p, j));
    }
  }

  /// out = base + x w x^T. `product` gets x w.
  void add_congruent(const View& out, const View& base, const View& x, const View& w,
                     const View& product) const {
    for (Index j = 0; j < n_; ++j) {
      for (Index i = 0; i < n_; ++i) turned_.set(i, j, x(j, i));
    }
    multiply(product, {}, x, w, n_, n_);
    multiply(out, base, product, turned_, n_, n_);
  }

  /// out += factor (a b^T + b a^T) / 2
  void add_outer(const View& out, double factor, const View& a, const View& b) const {
    for (Index j = 0; j < n_; ++j) {
      for (Index i = 0; i < n_; ++i)
        out.set(i, j, out(i, j) + factor / 2 * (a(i, 0) * b(j, 0) + b(i, 0) * a(j, 0)));
    }
  }

  /// correct_beam() has scaled the beam's row by (1 - exp(-depth)) / (1 - t), and replaced its t.
  void undo_correction(const Response<Scalar>& layer, Index beam) {
    const double factor = layer.corrections[beam - layer.rays->first_beam];
    if (factor == 0) return;
    const View r = layer.matrices, t = r.from(n_);
    Scalar by_log = path_(beam, 0) * t(beam, n_);
    path_.set(beam, 0, factor * path_(beam, 0));
    for (Index i = 0; i < n_; ++i) {
      if (i == beam) continue;
      by_log += 2.0 * (r_(i, beam) * r(i, beam) + t_(i, beam) * t(i, beam));
      for (const View& weights : {r_, t_}) {
        weights.set(i, beam, factor * weights(i, beam));
        weights.set(beam, i, weights(i, beam));
      }
    }
    const double secant = layer.medium->secant[beam];
    const double collided = -std::expm1(-secant * std::real(layer.depth()));
    by_depth += secant * t(beam, beam) * (by_log / collided - t_(beam, beam));
    r_.set(beam, beam, 0);
    t_.set(beam, beam, factor * by_log / collided);
  }

  /// d(r + t)' = dr + dt X + X^T dt + X^T dr X, with X = (1 - r)^-1 t. That of r - t has
  /// Y = (1 + r)^-1 t, and the other sign of dt.
  void undo_doubling(const View& halves) {
    combine(sums_[even], 0.5, r_, 0.5, t_);
    combine(sums_[odd], 0.5, r_, -0.5, t_);
    for (const Parity parity : {even, odd})
      add_congruent(r_, r_, halves.from(parity * (n_ + 1)), sums_[parity], products_[parity]);
    combine(t_, 2, products_[even], -2, products_[odd]);
    symmetrise(t_);
    if (!has_source_) return;
    const View passed = path_.from(1);
    multiply(passed, {}, halves, path_, n_, 1);
    add_outer(t_, 1, path_, halves.from(n_));
    add_outer(r_, 1, passed, halves.from(n_));
    for (Index j = 0; j < n_; ++j) path_.set(j, 0, path_(j, 0) + passed(j, 0));
  }

  /// dE(q, p) = Z^T dq Z - E dp E / 12, with Z = (1 + (1/2 + p/12) q)^-1; and path = Z^T u.
  void undo_start(const Response<Scalar>& layer) {
    const View start = layer.halves_at(layer.doublings);
    const View losses = layer.halves_at(layer.doublings + 1);
    combine(sums_[even], -0.5, r_, -0.5, t_);
    combine(sums_[odd], 0.5, r_, -0.5, t_);
    const FixedArray<View, 2> z{r_, t_};
    for (const Parity parity : {even, odd}) {
      z[parity].assign(start.from(parity * (n_ + 1)), n_);
      subtract_from_identity(z[parity], n_);
      add_congruent(parts_[parity], {}, z[parity], sums_[parity], products_[even]);
    }
    for (const Parity parity : {even, odd}) {
      add_congruent(products_[odd], {}, losses.from(parity * (n_ + 1)), sums_[parity],
                    products_[even]);
      combine(parts_[1 - parity], 1, parts_[1 - parity], -1.0 / 12, products_[odd]);
    }
    if (!has_source_) return;
    const View moved = path_.from(1);
    multiply(moved, {}, z[even], path_, n_, 1);
    add_outer(parts_[even], -1, start.from(n_), moved);
    multiply(moved, {}, losses, path_, n_, 1);
    add_outer(parts_[odd], -1.0 / 12, losses.from(n_), moved);
  }

  /// With no scattering each ray is an exponential, and the weights of q and p are the integrals of
  /// -(psi*- +- psi*+) (psi+ +- psi-)^T / 2 across the layer.
  void integrate_clear(const Response<Scalar>& layer, const Entering<Scalar>& forward,
                       const Entering<Scalar>& adjoint) {
    const Medium& medium = *layer.medium;
    for (Index j = 0; j < n_; ++j) {
      const Scalar own = layer.loss * medium.secant[j];
      const double source = forward.source * medium.density[j];
      // With no basis, only the diagonal is of use.
      const Index first = medium.basis.empty() ? j : 0;
      for (Index i = first; i < (medium.basis.empty() ? j + 1 : n_); ++i) {
        const Scalar other = layer.loss * medium.secant[i];
        const Scalar a = adjoint.left[i], b = adjoint.right[i];
        // Of the pairs that fly the same way, and of those that meet.
        Scalar along =
            escape_factors(own + other)[0] * (a * forward.left[j] + b * forward.right[j]);
        Scalar against = mean_decay(own, other) * (b * forward.left[j] + a * forward.right[j]);
        if (source != 0) {
          along += source * (a + b) * mean_decay(Scalar(0), other, own + other);
          against += source * (a + b) * mean_decay(Scalar(0), other, own);
        }
        parts_[even].set(i, j, -0.5 * (against + along));
        parts_[odd].set(i, j, -0.5 * (against - along));
        // The sum of those two would lose the digits of an echo behind a dark layer.
        if (i == j) by_depth -= medium.secant[j] * against;
      }
    }
  }

  /// q and p are width (depth / mu - sum_l strength_l B_l B_l^T), over the even and the odd l.
  void contract(const Response<Scalar>& layer, double width) {
    const Medium& medium = *layer.medium;
    const Index moments = by_moment_.count();
    const View basis = products_[even], image = products_[odd];
    for (const Parity parity : {even, odd}) {
      const Index terms = (moments + 1 - parity) / 2;
      for (Index k = 0; k < terms; ++k) {
        for (Index j = 0; j < n_; ++j) basis.set(j, k, medium.basis[(2 * k + parity) * n_ + j]);
      }
      multiply(image, {}, parts_[parity], basis, n_, terms);
      for (Index k = 0; k < terms; ++k) {
        for (Index j = 0; j < n_; ++j)
          by_moment_[2 * k + parity] += width * std::real(basis(j, k)) * image(j, k);
      }
    }
  }

  Index n_ = 0;
  bool has_source_ = false;
  Buffer<typename View::Pack> store_;
  View r_, t_, path_, turned_;
  /// The weights of r + t and r - t; those of q and p; and room for products.
  FixedArray<View, 2> sums_, parts_, products_;
  Buffer<Scalar> by_moment_;
};

}  // namespace micromacro::detail
