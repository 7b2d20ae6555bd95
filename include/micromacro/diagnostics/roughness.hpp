#pragma once

#include "micromacro/model/solution.hpp"

namespace micromacro::detail {

/// Finds where a solution shows that its mesh or its ordinates are too coarse. A resolved f is
/// nearly continuous along each direction of flight, and nearly a polynomial of low degree in each
/// half of v.
class Roughness {
 public:
  explicit Roughness(const SolutionData& data)
      : data_(data), mesh_(data.density.mesh()), sizes_(mesh_.cells()) {
    for (Index j = 0; j < mesh_.cells(); ++j) {
      for (Index q = 0; q < data.velocities.size(); ++q) {
        sizes_[j] +=
            weight(q) * std::max(std::abs(data_.trace(q, j, -1)), std::abs(data_.trace(q, j, 1)));
      }
      scale_ = std::max(scale_, sizes_[j]);
    }
    find_null_rule();
  }

  [[nodiscard]] std::vector<Warning> warnings() const {
    std::vector<Warning> found = data_.warnings;
    warn_of_undershoot(found);
    if (scale_ == 0) return found;
    collect(Warning::Kind::mesh, "the mesh does", "use smaller cells there, or a higher order",
            found, [&](Index j) { return mesh_defect(j); });
    collect(Warning::Kind::ordinates, "the ordinates do", "use more ordinates", found,
            [&](Index j) { return angular_defect(j); });
    return found;
  }

 private:
  /// A round figure, which decides only whether there is a warning.
  static constexpr double threshold = 0.02;

  [[nodiscard]] double weight(Index q) const { return data_.velocities.weights()[q]; }
  [[nodiscard]] double node(Index q) const { return data_.velocities.nodes()[q]; }
  /// The mean jump that f makes as it enters cell j.
  [[nodiscard]] double jump(Index j) const {
    double total = 0;
    for (Index k = 0; k < data_.velocities.size(); ++k) {
      const Index q = data_.velocities.ascending(k);
      const double side = node(q) > 0 ? -1 : 1;
      const double entering = data_.arriving(k, node(q) > 0 ? j : j + 1);
      total += weight(q) * std::abs(node(q) * (data_.trace(q, j, side) - entering));
    }
    return total / data_.velocities.mean_speed();
  }

  /// A cell that attenuates more than its polynomials can follow passes on a wrong remainder,
  /// however small, and so is judged by its own size.
  [[nodiscard]] double mesh_defect(Index j) const {
    const int order = data_.density.order();
    if (data_.metadata->attenuation[j] < order || sizes_[j] < 1e-200) return jump(j) / scale_;
    const double last_mode = order > 1 ? data_.density.coefficients()(order - 1, j) : 0;
    return std::max(jump(j), std::abs(last_mode) / 4) / sizes_[j];
  }

  /// The size of the highest polynomial that either half of the ordinates can hold.
  [[nodiscard]] double angular_defect(Index j) const {
    const Index last = data_.velocities.size() - 1;
    double worst = 0;
    for (const double side : {-1.0, 1.0}) {
      double total = 0;
      for (Index k = 0; k < null_rule_.count(); ++k)
        total +=
            null_rule_[k] * data_.mode(data_.velocities.ascending(side < 0 ? k : last - k), j, 0);
      worst = std::max(worst, std::abs(total));
    }
    return worst / scale_;
  }

  /// n_k = 1 / prod (x_k - x_j), scaled to sum n^2 / w = 1: the weights that give the coefficient
  /// of the highest polynomial in x = |v|^power.
  [[nodiscard]] Buffer<double> null_rule(double power) const {
    Buffer<double> x;
    Buffer<double> w;
    for (Index k = 0; node(data_.velocities.ascending(k)) < 0; ++k) {
      x.push_back(std::pow(-node(data_.velocities.ascending(k)), power));
      w.push_back(2 * weight(data_.velocities.ascending(k)));
    }
    Buffer<double> rule(x.count());  // first its logarithms, which do not overflow
    for (Index k = 0; k < x.count(); ++k) {
      for (Index j = 0; j < x.count(); ++j)
        rule[k] -= w[j] > 0 && x[j] != x[k] ? std::log(std::abs(x[k] - x[j])) : 0;
      if (w[k] == 0) rule[k] = -infinity;
    }
    const double top = std::ranges::max(rule);
    double norm = 0;
    Index count = 0;
    for (Index k = 0; k < x.count(); ++k) {
      rule[k] = w[k] > 0 ? parity(count++) * std::exp(rule[k] - top) : 0;
      norm += w[k] > 0 ? rule[k] * rule[k] / w[k] : 0;
    }
    for (double& value : rule) value /= std::sqrt(norm);
    return count > 1 ? rule : Buffer<double>();
  }

  /// A rule in a variable that the nodes do not suit rests on a few of them, and sees nothing.
  void find_null_rule() {
    const auto spread = [](const Buffer<double>& rule) {
      double total = 0;
      for (const double value : rule) total += std::abs(value);
      return total;
    };
    null_rule_ = null_rule(1);
    if (Buffer<double> grazing = null_rule(0.5); spread(grazing) > 2 * spread(null_rule_))
      null_rule_ = std::move(grazing);
  }

  void warn_of_undershoot(std::vector<Warning>& found) const {
    const auto [share, j] = data_.metadata->physics->undershoot(data_.state);
    if (share <= threshold) return;
    found.push_back(
        {Warning::Kind::mesh, mesh_.edge(j), mesh_.edge(j + 1), share,
         text({"the mesh does not resolve the front near x = ", FormatArg(mesh_.centre(j), 6),
               ", which undershoots by ", FormatArg(100 * share, 3),
               "% of the energy: use smaller cells there"})});
  }

  /// One warning for each run of cells whose defect is too large.
  void collect(Warning::Kind kind, const char* subject, const char* cure,
               std::vector<Warning>& found, std::invocable<Index> auto&& defect) const {
    double worst = 0;
    for (Index j = 0, first = 0; j <= mesh_.cells(); ++j) {
      const double here = j < mesh_.cells() ? defect(j) : 0;
      if (here > threshold) {
        worst = std::max(worst, here);
        continue;
      }
      if (worst > 0) {
        found.push_back({kind, mesh_.edge(first), mesh_.edge(j), worst,
                         text({subject, " not resolve f from x = ", FormatArg(mesh_.edge(first), 6),
                               " to ", FormatArg(mesh_.edge(j), 6), ", where it is rough by ",
                               FormatArg(100 * worst, 3), "%: ", cure})});
      }
      worst = 0;
      first = j + 1;
    }
  }

  const SolutionData& data_;
  const Mesh& mesh_;
  Buffer<double> sizes_;  // <|f|> in each cell
  double scale_ = 0;
  Buffer<double> null_rule_;  // on the ordinates with v < 0, ascending
};

}  // namespace micromacro::detail

MICROMACRO_DEFINE std::vector<micromacro::Warning> micromacro::Solution::warnings() const {
  return is_exact() ? data_->warnings : detail::Roughness(*data_).warnings();
}
