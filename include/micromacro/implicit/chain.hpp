#pragma once

#include <cstdlib>
#include <tuple>

#include "micromacro/core/panel_inverse.hpp"
#include "micromacro/implicit/chain_plan.hpp"

namespace micromacro::detail {

/// (y[j], x[j+1]) = S_j (x[j], y[j+1]) + (y0[j], x0[j+1])
///
/// A block tridiagonal system in scattering form, solved by adding and doubling. x goes right
/// through the faces, y goes left, and S_j takes what enters link j to what leaves it. On the face
/// between two pieces A and B, with R what each reflects and T what each lets through,
///
///     x = T_A x_A + R_A y + x0,        y = T_B y_B + R_B x + y0.
///
/// Joins go up from the links to the whole, carrying the loads, and come down again with the
/// values. At the top, what leaves a ring enters its other end, and nothing leaves beyond a wall.
template <RealOrComplex Scalar>
class Chain {
 public:
  using View = Panel<Scalar>;

  Chain() = default;
  explicit Chain(ChainPlan plan)
      : plan_(std::move(plan)),
        height_(View::height_for(plan_.most_ports())),
        store_(plan_.sizes[0] + plan_.sizes[1]),
        faces_(2 * (plan_.last_face() + 1) * height_),
        work_(plan_.joins.count() * work_columns() * height_),
        closure_(2 * plan_.ports_on(0)) {}

  [[nodiscard]] const ChainPlan& plan() const { return plan_; }
  /// The caller fills those of the plan's leaves and walls before it factors.
  View matrix(const Stored& stored) {
    return View::tight(store_.data() + plan_.sizes[1] + stored.at, stored.rows);
  }
  /// y (0) or x (1), with a column for each face: first the loads, and after a solve the values.
  View faces(int direction) {
    return View::padded(faces_.data(), plan_.most_ports())
        .from(direction * (plan_.last_face() + 1));
  }

  // Strips are independent. factor() follows them all, and close() comes between the two passes.
  void factor(int strip) {
    for (const Join& join : plan_.joins[strip]) factor(join, work(strip));
  }
  void factor() {
    factor(top());
    const Index p = plan_.ports_on(0);
    closure_.factor([&](Index i, Index j) {
      const Scalar leaving =
          matrix(plan_.whole[i < p ? 0 : 1][j < p ? 0 : 1])(i < p ? i : i - p, j < p ? j : j - p);
      return (plan_.is_ring() && std::abs(i - j) == p ? 1.0 : 0.0) - leaving;
    });
  }
  void ascend(int strip) {
    for (const Join& join : plan_.joins[strip]) ascend(join, work(strip));
  }
  void close() {
    ascend(top());
    const Index p = plan_.ports_on(0);
    const Index last = plan_.last_face();
    const View entering =
        closure_.solve([&](Index i) { return i < p ? faces(0)(i, 0) : faces(1)(i - p, last); });
    for (Index i = 0; i < p; ++i) {
      for (const Index face : {Index{0}, last}) {
        faces(1).set(i, face, entering(i, 0));
        faces(0).set(i, face, entering(p + i, 0));
      }
    }
    descend(top());
  }
  void descend(int strip) {
    const Buffer<Join>& joins = plan_.joins[strip];
    for (Index n = joins.count() - 1; n >= 0; --n) descend(joins[n]);
  }

 private:
  /// The pairs taken at once, so that their values stay in the cache. Not critical; cost only.
  static constexpr Index batch = 32;

  [[nodiscard]] int top() const { return static_cast<int>(plan_.joins.count()) - 1; }
  [[nodiscard]] Index work_columns() const { return std::max(batch, 2 * plan_.most_ports()); }
  View work(int strip) {
    return View::padded(work_.data(), plan_.most_ports()).from(strip * work_columns());
  }

  void factor(const Join& join, const View& work) {
    const Index inner = join.inverse.rows;
    const View result = work.from(plan_.most_ports());
    // Each is out = base + a b. The store has no padding to compute in.
    const auto compute = [&](const View& out, const View& base, const Stored& a, const Stored& b) {
      multiply(out, base, matrix(a), matrix(b), inner, b.columns);
    };
    const auto keep = [&](const Stored& out, const View& base, const Stored& a, const Stored& b) {
      compute(result, base, a, b);
      matrix(out).assign(result, out.columns);
    };
    const auto& [left, right, whole, gain] = std::tie(join.left, join.right, join.whole, join.gain);

    // With some ports left open the two pieces still only lose energy, so no pivot vanishes.
    const View square{work.data, View::height_for(inner), work.stride};
    compute(square, {}, right[0][0], left[1][1]);
    subtract_from_identity(square, inner);
    invert(square, inner);
    matrix(join.inverse).assign(square, inner);

    compute(work, {}, right[0][0], left[1][0]);
    multiply(result, {}, matrix(join.inverse), work, inner, gain[0].columns);
    matrix(gain[0]).assign(result, gain[0].columns);
    keep(gain[1], {}, join.inverse, right[0][1]);
    keep(join.echo, {}, right[1][0], left[1][1]);

    compute(work, {}, right[1][0], left[1][0]);
    keep(whole[1][0], work, join.echo, gain[0]);
    keep(whole[1][1], matrix(right[1][1]), join.echo, gain[1]);
    keep(whole[0][0], matrix(left[0][0]), left[0][1], gain[0]);
    keep(whole[0][1], {}, left[0][1], gain[1]);
  }

  /// The faces of some of a join's pairs.
  struct Batch {
    Chain& chain;
    Index offset, span, count;

    [[nodiscard]] View on(int direction, Index face) const {
      return chain.faces(direction).from(face + offset, span);
    }
    /// to += a (what goes in that direction through that face)
    void add(const View& to, const Stored& a, int direction, Index face) const {
      multiply(to, to, chain.matrix(a), on(direction, face), chain.plan_.ports_on(face), count);
    }
  };
  Batch batch_of(const Join& join, Index done) {
    const Index span = join.last - join.first;
    return {*this, done * span, span, std::min(batch, join.count - done)};
  }

  void ascend(const Join& join, const View& work) {
    const Index inner = join.inverse.rows;
    for (Index done = 0; done < join.count; done += batch) {
      const Batch pairs = batch_of(join, done);
      const View back = pairs.on(0, join.middle);
      multiply(work, back, matrix(join.right[0][0]), pairs.on(1, join.middle), inner, pairs.count);
      multiply(back, {}, matrix(join.inverse), work, inner, pairs.count);
      pairs.add(pairs.on(0, join.first), join.left[0][1], 0, join.middle);
      pairs.add(pairs.on(1, join.last), join.right[1][0], 1, join.middle);
      pairs.add(pairs.on(1, join.last), join.echo, 0, join.middle);
    }
  }

  void descend(const Join& join) {
    for (Index done = 0; done < join.count; done += batch) {
      const Batch pairs = batch_of(join, done);
      pairs.add(pairs.on(0, join.middle), join.gain[0], 1, join.first);
      pairs.add(pairs.on(0, join.middle), join.gain[1], 0, join.last);
      pairs.add(pairs.on(1, join.middle), join.left[1][0], 1, join.first);
      pairs.add(pairs.on(1, join.middle), join.left[1][1], 0, join.middle);
    }
  }

  ChainPlan plan_;
  Index height_ = 0;
  Buffer<typename View::Pack> store_, faces_, work_;
  RefinedInverse<Scalar> closure_;
};

}  // namespace micromacro::detail
