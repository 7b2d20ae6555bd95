#pragma once

#include <Eigen/LU>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "support/half_range.hpp"

namespace reference {

/// mu f_x + removal f = gain[0] <f> + 3 mu gain[1] <mu f> + source
///
/// The steady state of uniform layers, with matrices over the groups, as [to][from]. A sliver of
/// each layer is solved by the trapezoid rule, and doubled until it is the whole. f holds the
/// directions of one group after another.
template <class Scalar>
class GroupDoubling {
 public:
  using Matrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

  struct Medium {
    double thickness;
    Matrix removal;
    std::array<Matrix, 2> gain;
    Matrix source;
  };
  struct Wall {
    bool is_mirror;
    Matrix inflow;  // f of each group
  };

  /// A sliver is at most `sliver` mean free paths thick. Its error is about the square of that.
  GroupDoubling(const HalfRange& rule, double sliver, const std::vector<Medium>& media,
                const std::array<Wall, 2>& walls)
      : rule_(rule), groups_(media[0].source.rows()), size_(groups_ * rule.mu.size()) {
    std::vector<Response> layers;
    layers.reserve(media.size());
    for (const Medium& medium : media) layers.push_back(response_of(medium, sliver));
    join(layers, walls);
  }

  /// By group: the integral of rho over each layer, and the current that comes to each wall.
  std::vector<Matrix> flux;
  std::array<Matrix, 2> currents;
  /// Whether every series of reflections converges. It has a meaning only for real data.
  bool is_subcritical = true;

 private:
  /// out = r in + (1 + e) in from the other side + emitted,    flux = seen (both ins) + own
  ///
  /// The transmission is kept less the identity, since a sliver would lose its digits beside 1.
  struct Response {
    Matrix r, e, emitted, seen, own;
  };

  static Matrix times(const Matrix& a, const Matrix& b) { return a * b; }
  [[nodiscard]] Matrix one() const { return Matrix::Identity(size_, size_); }

  /// Each entry of a matrix over the groups becomes that multiple of the block.
  static Matrix by_blocks(const Matrix& groups, const Eigen::MatrixXd& block) {
    Matrix whole(groups.rows() * block.rows(), groups.cols() * block.cols());
    for (Eigen::Index i = 0; i < whole.rows(); ++i) {
      for (Eigen::Index j = 0; j < whole.cols(); ++j)
        whole(i, j) =
            groups(i / block.rows(), j / block.cols()) * block(i % block.rows(), j % block.cols());
    }
    return whole;
  }
  [[nodiscard]] Matrix isotropic(const Matrix& groups) const {
    return by_blocks(groups, Eigen::VectorXd::Ones(rule_.mu.size()));
  }
  [[nodiscard]] Matrix in_each_group(const Eigen::MatrixXd& block) const {
    return by_blocks(Matrix::Identity(groups_, groups_), block);
  }

  /// Factors 1 - echo. For an echo with no negative entry, its series converges just if the sum
  /// takes a positive vector to a positive one.
  Eigen::PartialPivLU<Matrix> series_of(const Matrix& echo) {
    Eigen::PartialPivLU<Matrix> series(Matrix(one() - echo));
    const Matrix image = solved(series, Matrix::Ones(size_, 1));
    is_subcritical = is_subcritical && (image.real().array() > 0).all();
    return series;
  }
  static Matrix solved(const Eigen::PartialPivLU<Matrix>& factors, const Matrix& b) {
    return factors.solve(b);
  }

  /// The parts of f that are even and odd in mu are solved apart.
  [[nodiscard]] Response sliver_of(const Medium& medium, double h) const {
    const Eigen::Index n = rule_.mu.size();
    const Eigen::MatrixXd mean = 2 * rule_.weight.transpose().replicate(n, 1);
    const Matrix removal = by_blocks(medium.removal, Eigen::MatrixXd::Identity(n, n));
    const Matrix even = h * (removal - by_blocks(medium.gain[0], mean));
    const Matrix odd = h * (removal - by_blocks(medium.gain[1], 3 * rule_.mu.asDiagonal() * mean *
                                                                    rule_.mu.asDiagonal()));
    const Matrix cosines = in_each_group(rule_.mu.asDiagonal());
    const Eigen::PartialPivLU<Matrix> for_even(Matrix(cosines + even / 2));
    const Matrix even_loss = solved(for_even, even);
    const Matrix odd_loss = solved(Eigen::PartialPivLU<Matrix>(Matrix(cosines + odd / 2)), odd);
    const Matrix emitted = solved(for_even, h * isotropic(medium.source));
    const Matrix weights = h * in_each_group(rule_.weight.transpose());
    return {(odd_loss - even_loss) / 2, -(odd_loss + even_loss) / 2, emitted,
            times(weights, one() - even_loss / 2), times(weights, emitted)};
  }

  Response response_of(const Medium& medium, double sliver) {
    const double rate =
        std::max(medium.removal.cwiseAbs().maxCoeff(), medium.gain[0].cwiseAbs().maxCoeff());
    const int doublings = std::ilogb(std::max(2 * rate * medium.thickness / sliver, 1.0));
    Response half = sliver_of(medium, std::ldexp(medium.thickness, -doublings));
    for (int n = 0; n < doublings; ++n) {
      const auto& [r, e, emitted, seen, own] = half;
      const Matrix echo = times(r, r);
      const Eigen::PartialPivLU<Matrix> series = series_of(echo);
      // Between the halves: what goes on, less the identity; what comes back; the source's part.
      const Matrix onward = solved(series, e + echo);
      const Matrix back = r + times(r, onward);
      const Matrix middle = solved(series, emitted + times(r, emitted));
      half = Response{r + back + times(e, back), e + onward + times(e, onward),
                      emitted + middle + times(e, middle), 2 * seen + times(seen, onward + back),
                      2 * (own + times(seen, middle))};
    }
    return half;
  }

  void join(const std::vector<Response>& layers, const std::array<Wall, 2>& walls) {
    // On each interface: leftward = beyond rightward + sent. Across each layer: rightward on its
    // right = passed (rightward on its left) + added.
    const std::size_t count = layers.size();
    std::vector<Matrix> beyond(count + 1, one() * (walls[1].is_mirror ? 1 : 0));
    std::vector<Matrix> sent(count + 1, isotropic(walls[1].inflow));
    std::vector<Matrix> passed(count);
    std::vector<Matrix> added(count);
    for (std::size_t i = count; i-- > 0;) {
      const Response& layer = layers[i];
      const Matrix t = one() + layer.e;
      const Eigen::PartialPivLU<Matrix> series = series_of(times(layer.r, beyond[i + 1]));
      passed[i] = solved(series, t);
      added[i] = solved(series, layer.emitted + times(layer.r, sent[i + 1]));
      beyond[i] = layer.r + times(t, times(beyond[i + 1], passed[i]));
      sent[i] = layer.emitted + times(t, sent[i + 1] + times(beyond[i + 1], added[i]));
    }
    Matrix rightward =
        walls[0].is_mirror ? solved(series_of(beyond[0]), sent[0]) : isotropic(walls[0].inflow);
    const Matrix current = in_each_group(rule_.weight.cwiseProduct(rule_.mu).transpose());
    currents[0] = times(current, times(beyond[0], rightward) + sent[0]);
    for (std::size_t i = 0; i < count; ++i) {
      const Matrix next = times(passed[i], rightward) + added[i];
      flux.push_back(layers[i].own +
                     times(layers[i].seen, rightward + times(beyond[i + 1], next) + sent[i + 1]));
      rightward = next;
    }
    currents[1] = times(current, rightward);
  }

  HalfRange rule_;
  Eigen::Index groups_, size_;
};

}  // namespace reference
