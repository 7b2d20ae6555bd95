#pragma once

#include <span>

#include "micromacro/core/bordered.hpp"
#include "micromacro/layers/response.hpp"

namespace micromacro::detail {

/// (r + t)' = r + t (1 - r)^-1 t,    (r - t)' = r - t (1 + r)^-1 t
///
/// The responses of scattering sublayers, one to a lane, by doubling. With p and q the odd and the
/// even part of the transport operator across a thin start, Pade's (2, 2) approximant gives
///
///     r + t = 1 - E(q, p),    r - t = E(p, q) - 1,    E(q, p) = q - q (q + (1/2 + p/12)^-1)^-1 q.
///
/// Each of these is the Schur complement of a symmetric matrix. What a layer absorbs is carried
/// along as `path`, and the pivots of 1 - r are made from that and from t. So a layer conserves
/// particles and keeps the digits of a small loss, however thick it is.
template <RealOrComplex Scalar>
class Doubling {
 public:
  /// Sorts them, so that those which share the lanes have about the same work.
  void respond(std::span<Response<Scalar>*> layers) {
    std::ranges::sort(layers, {}, [](const Response<Scalar>* layer) {
      return std::pair(layer->size(), -layer->doublings);
    });
    gathered_ = {};
    for (std::size_t next = 0; next < layers.size();) {
      resize(layers[next]->size());
      for (used_ = 0; used_ < lane_count && next < layers.size() && layers[next]->size() == n_;)
        lanes_[used_++] = layers[next++];
      for (int lane = used_; lane < lane_count; ++lane) lanes_[lane] = lanes_[used_ - 1];
      start();
      for (int done = 0; done <= lanes_[0]->doublings; ++done) {
        if (done > 0) double_once(done);
        for (int lane = 0; lane < used_; ++lane) {
          if (lanes_[lane]->doublings == done) hand_over(lane);
        }
      }
    }
  }

 private:
  using T = LanesOf<Scalar>;
  enum Parity : int { even, odd };

  /// A lower triangle, with a last row for the path and its corner for `own`.
  struct Square {
    Buffer<T> entries;
    Index stride = 0;

    T* column(Index j) { return entries.data() + j * stride; }
    T& operator()(Index i, Index j) { return column(j)[i]; }
  };

  void resize(Index n) {
    if (std::exchange(n_, n) == n) return;
    for (Square* square :
         {&r_, &t_, &parts_[even], &parts_[odd], &results_[even], &results_[odd]}) {
      square->entries.resize(static_cast<std::size_t>((n + 1) * (n + 1)));
      square->stride = n + 1;
    }
    for (Buffer<Lanes>* vector : {&roots_, &reciprocal_roots_, &secant_, &density_})
      vector->resize(static_cast<std::size_t>(n));
    for (Bordered<T>& system : systems_.entries) system.resize(n, n + 1);
    gathered_ = {};
  }

  /// Neighbouring lanes mostly have the media of those before them.
  void gather_media() {
    Index moments = 0;
    for (const Response<Scalar>* layer : lanes_.entries)
      moments = std::max(moments, layer->scattering->strengths.count());
    if (basis_.count() < moments * n_) basis_.resize(static_cast<std::size_t>(moments * n_));
    for (int lane = 0; lane < lane_count; ++lane) {
      const Response<Scalar>& layer = *lanes_[lane];
      const Medium& medium = *layer.medium;
      if (gathered_[lane].medium == &medium && gathered_[lane].moments >= moments) continue;
      gathered_[lane] = {&medium, moments};
      for (Index j = 0; j < n_; ++j) {
        set(roots_[j], lane, layer.rays->roots[j]);
        set(reciprocal_roots_[j], lane, 1 / layer.rays->roots[j]);
        set(secant_[j], lane, medium.secant[j]);
        set(density_[j], lane, medium.density[j]);
      }
      for (Index i = 0; i < std::min(moments * n_, medium.basis.count()); ++i)
        set(basis_[i], lane, medium.basis[i]);
    }
    strengths_.resize(static_cast<std::size_t>(moments + moments + n_));
    std::ranges::fill(strengths_, Lanes{});
  }

  /// q and p.
  void assemble() {
    gather_media();
    const Index moments = (strengths_.count() - n_) / 2;
    T depth{};
    for (int lane = 0; lane < lane_count; ++lane) {
      const Response<Scalar>& layer = *lanes_[lane];
      const double share = std::ldexp(1.0, -layer.doublings);
      set(width_, lane, share);
      set(loss_, lane, layer.loss);
      set(depth, lane, share * layer.depth());
      for (Index l = 0; const double strength : layer.scattering->strengths)
        set(strengths_[l++], lane, share * layer.thickness * strength);
    }
    Lanes* scaled = &strengths_[moments];
    Lanes* sums = scaled + moments;
    for (const Parity parity : {even, odd}) {
      const Index terms = (moments + 1 - parity) / 2;
      for (Index j = 0; j < n_; ++j) {
        for (Index k = 0, l = parity; k < terms; ++k, l += 2)
          scaled[k] = strengths_[l] * basis_[l * n_ + j];
        LaneProduct<Lanes>{basis_.data() + parity * n_ + j, 2 * n_, scaled, terms, true}
            .subtract_from(sums, n_ - j);
        T* column = parts_[parity].column(j);
        for (Index i = j; i < n_; ++i) column[i] = widened<T>(sums[i - j]);
        column[j] += secant_[j] * depth;
      }
      for (int lane = 0; lane < used_; ++lane) {
        for (const auto& [beam, observer, strength] : lanes_[lane]->scattering->glimpses) {
          set(parts_[parity](beam, observer), lane,
              Scalar(-get(width_, lane) * lanes_[lane]->thickness * strength[parity]));
        }
      }
    }
  }

  /// Copies column j of a lower triangle to both its places in the border.
  void unfold(Square& from, Index j, Bordered<T>& to) const {
    const T* column = from.column(j);
    T* border = to.border(j);
    for (Index i = j; i < n_; ++i) to.border(i)[j] = border[i] = column[i];
  }

  void start() {
    assemble();
    for (const Parity parity : {even, odd}) {
      Bordered<T>& system = systems_[parity];
      Square &own = parts_[parity], &other = parts_[1 - parity], &result = results_[parity];
      for (Index j = 0; j < n_; ++j) {
        T* column = system.column(j);
        for (Index i = j; i < n_; ++i) column[i] = (1.0 / 12) * other(i, j);
        column[j] += widened<T>(splat(0.5));
      }
      system.invert(result.column(0));
      for (Index j = 0; j < n_; ++j) {
        T* column = system.column(j);
        for (Index i = j; i < n_; ++i) column[i] = own(i, j) - result(i, j);
        unfold(own, j, system);
        system.border(j)[n_] = widened<T>(density_[j] * width_);
      }
      system.factor();
      system.complement(result.column(0));
    }
    for (Index j = 0; j < n_; ++j) {
      for (Index i = j; i < n_; ++i) {
        const T lost = parts_[even](i, j) + results_[even](i, j);
        const T turned = parts_[odd](i, j) + results_[odd](i, j);
        r_(i, j) = 0.5 * (turned - lost);
        t_(i, j) = -0.5 * (turned + lost);
      }
      t_(j, j) += widened<T>(splat(1));
      t_(n_, j) = widened<T>(density_[j] * width_) + results_[even](n_, j);
    }
    t_(n_, n_) = -2.0 * results_[even](n_, n_);
    keep_start();
  }

  void keep_start() {
    keep_halves(0);
    for (int lane = 0; lane < used_; ++lane) {
      const Response<Scalar>& layer = *lanes_[lane];
      if (layer.scales <= layer.doublings) continue;
      const Panel<Scalar> to = layer.halves_at(layer.doublings + 1);
      for (Index j = 0; j < n_; ++j) {
        to.set(j, n_, get(t_(n_, j), lane));
        for (const Parity parity : {even, odd}) {
          for (Index i = j; i < n_; ++i) {
            const Scalar loss = get(parts_[parity](i, j) + results_[parity](i, j), lane);
            to.set(i, parity * (n_ + 1) + j, loss);
            to.set(j, parity * (n_ + 1) + i, loss);
          }
        }
      }
    }
  }

  void double_once(int done) {
    for (Index j = 0; j < n_; ++j) {
      T *minus = systems_[even].column(j), *plus = systems_[odd].column(j);
      for (Index i = j; i < n_; ++i) minus[i] = -1.0 * (plus[i] = r_(i, j));
      plus[j] += widened<T>(splat(1));
      T* border = systems_[even].border(j);
      unfold(t_, j, systems_[even]);
      T leak = loss_ * (border[n_] = t_(n_, j));
      for (Index i = 0; i < n_; ++i) leak += roots_[i] * (plus[n_ + i] = border[i]);
      border[n_ + 1] = leak;
      plus[2 * n_] = T{};
    }
    systems_[even].factor(roots_.data(), reciprocal_roots_.data());
    systems_[odd].factor();
    for (const Parity parity : {even, odd}) systems_[parity].complement(results_[parity].column(0));
    for (Index j = 0; j < n_; ++j) {
      for (Index i = j; i < n_; ++i) {
        r_(i, j) += 0.5 * (results_[odd](i, j) - results_[even](i, j));
        t_(i, j) = -0.5 * (results_[odd](i, j) + results_[even](i, j));
      }
      t_(n_, j) = t_(n_, j) - results_[even](n_, j);
    }
    t_(n_, n_) = 2.0 * (t_(n_, n_) - results_[even](n_, n_));
    keep_halves(done);
  }

  void keep_halves(int done) {
    bool is_divided = false;
    for (int lane = 0; lane < used_; ++lane) {
      Response<Scalar>& layer = *lanes_[lane];
      const int scale = layer.doublings - done;
      if (done > 0 && scale >= 0 && std::real(layer.loss) < 0)
        layer.is_subcritical &= systems_[even].is_positive_definite(lane);
      if (scale < 0 || scale >= layer.scales) continue;
      for (const Parity parity : {even, odd}) {
        if (!is_divided) systems_[parity].divide_border();
        const Panel<Scalar> to = layer.halves_at(scale).from(parity * (n_ + 1));
        for (Index i = 0; i < n_; ++i) {
          for (Index j = 0; j < n_ + 1 - parity; ++j)
            to.set(i, j, get(systems_[parity].border(i)[j], lane));
        }
      }
      is_divided = true;
    }
  }

  void hand_over(int lane) {
    Response<Scalar>& layer = *lanes_[lane];
    const Panel<Scalar> r = layer.matrices;
    const Panel<Scalar> t = r.from(n_);
    for (Index j = 0; j < n_; ++j) {
      for (Index i = j; i < n_; ++i) {
        const Scalar reflected = get(r_(i, j), lane);
        const Scalar transmitted = get(t_(i, j), lane);
        r.set(i, j, reflected);
        r.set(j, i, reflected);
        t.set(i, j, transmitted);
        t.set(j, i, transmitted);
      }
      t.set(j, n_, get(t_(n_, j), lane));
    }
    layer.own = get(t_(n_, n_), lane);
  }

  struct Gathered {
    const Medium* medium = nullptr;
    Index moments = 0;
  };

  Index n_ = 0;
  int used_ = 0;
  FixedArray<Response<Scalar>*, lane_count> lanes_{};
  FixedArray<Gathered, lane_count> gathered_{};
  Buffer<Lanes> roots_, reciprocal_roots_, secant_, density_, basis_, strengths_;
  Lanes width_{};  // of the start
  T loss_{};
  Square r_, t_;
  FixedArray<Square, 2> parts_, results_;
  FixedArray<Bordered<T>, 2> systems_;
};

}  // namespace micromacro::detail
