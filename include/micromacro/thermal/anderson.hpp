#pragma once

#include <numeric>

#include "micromacro/core/buffer.hpp"

namespace micromacro::detail {

/// x_next = g - sum_k c_k dg_k,    where c makes |f - sum_k c_k df_k| least, and f = g - x
///
/// Anderson's acceleration of the iteration x -> g(x). df and dg are the changes
/// of f and g from each iterate to the next.
class Anderson {
 public:
  /// Takes an iterate and its image, and returns the next iterate.
  [[nodiscard]] Buffer<double> next(const Buffer<double>& x, const Buffer<double>& g) {
    Pair now{g, g};
    add_multiple(now.f, -1, x);
    if (!last_.f.empty()) add_change(now);
    last_ = now;
    for (const Pair& change : changes_) remove(now, change);
    return std::move(now.g);
  }

 private:
  struct Pair {
    Buffer<double> f, g;
  };

  static double dot(const Buffer<double>& a, const Buffer<double>& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  }
  /// Makes the f of a pair orthogonal to that of another.
  static void remove(Pair& from, const Pair& other) {
    const double factor = dot(from.f, other.f) / dot(other.f, other.f);
    add_multiple(from.f, -factor, other.f);
    add_multiple(from.g, -factor, other.g);
  }

  void add_change(Pair change) {
    add_multiple(change.f, -1, last_.f);
    add_multiple(change.g, -1, last_.g);
    const double whole = dot(change.f, change.f);
    for (const Pair& earlier : changes_) remove(change, earlier);
    // What is left of one that the others nearly span is noise. The bound is not critical.
    if (dot(change.f, change.f) > 1e-8 * whole + 1e-60) changes_.push_back(std::move(change));
  }

  Pair last_;
  std::vector<Pair> changes_;  // their df are orthogonal
};

}  // namespace micromacro::detail
