#pragma once

#include "micromacro/core/errors.hpp"
#include "micromacro/core/gauss_rule.hpp"
#include "micromacro/core/numbers.hpp"
#include "micromacro/velocity/rounding.hpp"

namespace micromacro {

/// <f> = sum_q w_q f(v_q), with <1> = 1: a set of ordinates in [-1, 1], symmetric about v = 0.
///
/// Ordinates keep the order in which they are given. One of zero weight changes nothing else, and
/// so serves to observe f at a chosen v.
class Quadrature {
 public:
  Quadrature(const detail::Numbers& nodes, const detail::Numbers& weights) {
    const Index count = std::ssize(nodes.values);
    detail::require_between("velocities: the number of ordinates", count, 2, limits::ordinates);
    if (std::ssize(weights.values) != count) {
      detail::refuse({"velocities: there are ", count, " nodes but ", weights.values.size(),
                      " weights; each node needs one"});
    }
    nodes_.resize(count);
    weights_.resize(count);
    std::copy_n(nodes.values.data(), count, nodes_.data());
    std::copy_n(weights.values.data(), count, weights_.data());
    normalise();
    pair_up();
    if (!(second_moment() > 0)) {
      detail::refuse({"velocities: <v^2> = 0; some node other than 0 must have a weight"});
    }
  }

  [[nodiscard]] Index size() const { return nodes_.size(); }
  [[nodiscard]] const Eigen::VectorXd& nodes() const { return nodes_; }
  [[nodiscard]] const Eigen::VectorXd& weights() const { return weights_; }

  /// The index of the k-th smallest node. The k-th from the other end is its mirror image.
  [[nodiscard]] Index ascending(Index k) const { return ascending_[k]; }

  /// max |v|.
  [[nodiscard]] double max_speed() const { return -nodes_[ascending(0)]; }
  /// <|v|>.
  [[nodiscard]] double mean_speed() const { return moment(1); }
  /// <v^2>.
  [[nodiscard]] double second_moment() const { return moment(2); }

  /// This set, followed by -v and v at zero weight for each of the given speeds.
  [[nodiscard]] Quadrature observing(const std::vector<double>& speeds) const {
    std::vector<double> nodes(nodes_.data(), nodes_.data() + size());
    std::vector<double> weights(weights_.data(), weights_.data() + size());
    for (const double v : speeds) nodes.insert(nodes.end(), {-v, v});
    weights.resize(nodes.size());
    return {nodes, weights};
  }

 private:
  static constexpr double slack = data_rounding;

  [[nodiscard]] double moment(int power) const {
    double total = 0;
    for (Index q = 0; q < size(); ++q) total += weights_[q] * std::pow(std::abs(nodes_[q]), power);
    return total;
  }

  void normalise() {
    for (Index q = 0; q < size(); ++q) {
      if (std::abs(nodes_[q]) <= 1 && weights_[q] >= 0) continue;
      detail::refuse({"velocities: ordinate ", q, " has node ", nodes_[q], " and weight ",
                      weights_[q], "; nodes must be from -1 to 1, and weights at least 0"});
    }
    const double total = moment(0);
    if (!(std::abs(total - 1) <= slack)) {
      detail::refuse({"velocities: the weights add up to ", total, "; they must add up to 1"});
    }
    for (Index q = 0; q < size(); ++q) weights_[q] /= total;
  }

  /// Sorts, and makes the symmetry exact, since the schemes rely on <v> = 0.
  void pair_up() {
    ascending_ = detail::Buffer<Index>(size());
    for (Index q = 0; q < size(); ++q) {
      const auto key = [&](Index p) { return std::pair(nodes_[p], nodes_[p] * weights_[p]); };
      Index k = q;
      for (; k > 0 && key(q) < key(ascending_[k - 1]); --k) ascending_[k] = ascending_[k - 1];
      ascending_[k] = q;
    }
    for (Index k = 0; 2 * k < size(); ++k) {
      const Index low = ascending(k);
      const Index high = ascending(size() - 1 - k);
      const double speed = (nodes_[high] - nodes_[low]) / 2;
      if (std::abs(nodes_[low] + nodes_[high]) > slack ||
          (speed > 0 && std::abs(weights_[low] - weights_[high]) > slack)) {
        detail::refuse({"velocities: node ", nodes_[low], " with weight ", weights_[low],
                        " pairs with ", nodes_[high], " with weight ", weights_[high],
                        "; the set must be symmetric about 0"});
      }
      nodes_[low] = -speed;
      nodes_[high] = speed;
      if (speed > 0) weights_[low] = weights_[high] = (weights_[low] + weights_[high]) / 2;
    }
  }

  Eigen::VectorXd nodes_, weights_;
  detail::Buffer<Index> ascending_;
};

/// The Gauss-Legendre rule on [-1, 1], in ascending order.
inline Quadrature gauss_legendre(Index ordinates) {
  detail::require_between("gauss_legendre: ordinates", ordinates, 2, limits::ordinates);
  std::vector<double> nodes;
  std::vector<double> weights;
  for (const auto& [node, weight] : detail::gauss_rule(ordinates)) {
    nodes.push_back(node);
    weights.push_back(weight);
  }
  return {nodes, weights};
}

/// A Gauss-Legendre rule on each of [-1, 0] and [0, 1], with `ordinates` points in all. It is the
/// better choice with walls, where f jumps at v = 0.
inline Quadrature double_gauss(Index ordinates) {
  detail::require_between("double_gauss: ordinates", ordinates, 2, limits::ordinates);
  if (ordinates % 2 != 0) {
    detail::refuse({"double_gauss: ordinates = ", ordinates, " is not allowed: it must be even"});
  }
  const auto rule = detail::gauss_rule(ordinates / 2);
  std::vector<double> nodes;
  std::vector<double> weights;
  for (const double side : {-1.0, 1.0}) {
    for (const auto& [node, weight] : rule) {
      nodes.push_back((node + side) / 2);
      weights.push_back(weight / 2);
    }
  }
  return {nodes, weights};
}

/// double_gauss() in s, where |v| = s^2. Its nodes crowd toward v = 0, where f changes fastest at a
/// wall and in a thin layer, so it needs far fewer of them for many digits there.
inline Quadrature grazing_gauss(Index ordinates) {
  if (ordinates < 6 || ordinates > limits::ordinates || ordinates % 2 != 0) {
    detail::refuse({"grazing_gauss: ordinates = ", ordinates,
                    " is not allowed: it must be even, from 6 to ", limits::ordinates});
  }
  const Quadrature plain = double_gauss(ordinates);
  std::vector<double> nodes;
  std::vector<double> weights;
  for (Index q = 0; q < ordinates; ++q) {
    const double s = plain.nodes()[q];
    nodes.push_back(s * std::abs(s));
    weights.push_back(2 * std::abs(s) * plain.weights()[q]);
  }
  return {nodes, weights};
}

/// v = -1 and 1: the telegraph, or Goldstein-Taylor, equation.
inline Quadrature telegraph() { return {{-1.0, 1.0}, {0.5, 0.5}}; }

namespace detail {
/// Whether all the weight is at v = -1 and 1, so that the ordinates stand for no other directions.
inline bool is_telegraph(const Quadrature& velocities) {
  return velocities.second_moment() > 0.999;
}
}  // namespace detail

}  // namespace micromacro
