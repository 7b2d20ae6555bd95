#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "support/random_problem.hpp"
#include "support/sparse_reference.hpp"

/// A function of time that is a quartic, in the share of the piece gone by, on each of its pieces.
struct Waveform {
  using Quartic = Eigen::Matrix<double, 5, 1>;
  struct Piece {
    double from, to;
    Quartic powers;
  };
  std::vector<Piece> pieces;

  /// A pulse, a ramp or a switch, with features from 1/1000 of [0, 1] up.
  static Waveform random(Random& random) {
    const double width = random.log_uniform(1e-3, 0.4);
    const double a = random.uniform(0.02, 0.55);
    const double b = a + width;
    const double high = 1 / width;
    const Quartic off = Quartic::Zero();
    const Quartic on = Quartic::Unit(0);
    const Quartic rise = Quartic::Unit(1);
    const auto three = [&](const Quartic& before, const Quartic& during, const Quartic& after) {
      return Waveform{{{0, a, before}, {a, b, during}, {b, 1, after}}};
    };
    return pick<Waveform>(
        random,
        {three(off, high * on, off), three(off, high * Quartic(0, 0, 16, -32, 16), off),
         three(on, on + high * Quartic(0, 4, -4, 0, 0), on), three(off, high * rise, off),
         three(off, rise, on), three(on, on - rise, off), three(off, Quartic(0, 0, 3, -2, 0), on),
         three(off, on, on), three(on, off, off), three(off, off, off)});
  }

  double operator()(double t) const {
    const Piece& piece =
        *std::find_if(pieces.begin(), pieces.end() - 1, [&](const Piece& p) { return t < p.to; });
    const double y = (t - piece.from) / (piece.to - piece.from);
    return piece.powers[0] +
           y * (piece.powers[1] +
                y * (piece.powers[2] + y * (piece.powers[3] + y * piece.powers[4])));
  }
};

/// u' = A u + waveform(t) b, solved by the matrix exponential: exact in time.
class ExactHistory {
 public:
  ExactHistory(const reference::SemiDiscrete& model, Waveform waveform)
      : model_(model), waveform_(std::move(waveform)), state_(model.initial) {}

  /// Calls visit(u) at the ends of the pieces on the way too.
  void advance_to(double t, std::invocable<const Eigen::VectorXd&> auto&& visit) {
    for (const Waveform::Piece& piece : waveform_.pieces) {
      if (piece.to <= time_ || time_ >= t) continue;
      cross(piece, std::min(t, piece.to));
      visit(state_);
    }
  }
  [[nodiscard]] const Eigen::VectorXd& state() const { return state_; }

 private:
  /// The powers of the share join the unknowns, which makes the system autonomous.
  void cross(const Waveform::Piece& piece, double end) {
    const Index n = state_.size();
    const double length = piece.to - piece.from;
    Eigen::MatrixXd a = Eigen::MatrixXd::Zero(n + 5, n + 5);
    a.topLeftCorner(n, n) = model_.rate;
    a.topRightCorner(n, 5) = model_.data * piece.powers.transpose();
    Eigen::VectorXd u(n + 5);
    u.head(n) = state_;
    for (int k = 0; k < 5; ++k) {
      u[n + k] = std::pow((time_ - piece.from) / length, k);
      if (k > 0) a(n + k, n + k - 1) = k / length;
    }
    a *= end - time_;
    const int halvings = 18 + std::max(0, std::ilogb(largest(a)));
    a *= std::ldexp(1.0, -halvings);
    Eigen::MatrixXd b = a + a * (a + a * a / 3) / 2;  // the exponential less 1
    for (int i = 0; i < halvings; ++i) b = (2 * b + b * b).eval();
    state_ = (u + b * u).head(n);
    time_ = end;
  }

  reference::SemiDiscrete model_;
  Waveform waveform_;
  Eigen::VectorXd state_;
  double time_ = 0;
};
