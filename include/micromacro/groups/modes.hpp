#pragma once

#include <functional>

#include "micromacro/groups/stage.hpp"

namespace micromacro::detail {

/// The modes of a slab that has no source: k, alpha, and whether it multiplies.
class ModeFinder {
 public:
  struct Mode {
    double value;
    GroupFields fields;
  };

  ModeFinder(const GroupPhysics& physics, std::function<void()> after_pass)
      : physics_(physics), after_pass_(std::move(after_pass)), load_(physics, 0) {}

  /// Whether scattering alone keeps up a flux that grows as exp(z t), or nearly so.
  bool scattering_sustains(double z, double margin) {
    return SlowestModes(physics_, z, false).may_multiply && gain_by_scattering(z) > 1 - margin;
  }

  /// The factor by which a pass without fission multiplies the flux that lasts longest.
  double gain_by_scattering(double z) {
    resolvent_.factor({&physics_, false, after_pass_}, z);
    const LinearMap pass = [&](const Eigen::VectorXd& error) { return resolvent_.repeat(error); };
    const Eigen::VectorXd start = positive_start(resolvent_.size());
    return dominant(pass, start, 1e-10, "the gain by scattering").value;
  }

  /// q = F (z - L without fission)^-1 q / k for the fission source q, by Arnoldi's method.
  Mode k(double z = 0) {
    resolvent_.factor({&physics_, false, after_pass_}, z);
    GaussSeidel& gauss_seidel = resolvent_.gauss_seidel;
    Mode mode{0, {physics_, 0}};
    const LinearMap generation = [&](const Eigen::VectorXd& source) {
      gauss_seidel.fission_source = source;
      moments_.setZero(gauss_seidel.size());
      resolvent_.solve(load_, moments_, mode.fields);
      gauss_seidel.update_fission_source(moments_, nullptr);
      return gauss_seidel.fission_source;
    };
    const Eigenpair found =
        dominant(generation, positive_start(gauss_seidel.fission_source.size()), tolerance(), "k");
    if (found.value != 0) verify(found, generation(found.vector), "k");
    gauss_seidel.fission_source = found.vector;
    gauss_seidel.store_precursors(mode.fields);
    mode.value = found.value;
    return mode;
  }

  /// A rate above alpha: 0 if k < 1 - margin, and else within a factor of 2 of the one that it
  /// takes to make k that. A rate z takes z / c from each group, so k falls as it grows.
  double rate_above(double margin) {
    const auto is_above = [&](double z) {
      return !scattering_sustains(z, margin) && (physics_.families == 0 || k(z).value < 1 - margin);
    };
    if (is_above(0)) return 0;
    double most = 1 / physics_.problem.mesh.length();
    for (const Zone& zone : physics_.zones) {
      for (Index e = 0; e < physics_.zones.groups; ++e)
        most = std::max(most, zone.total[e] - zone.absorption[e] + zone.production[e]);
    }
    double z = 2 * most * physics_.fastest;
    for (int halvings = 32; halvings > 0; halvings /= 2) {
      if (is_above(std::ldexp(z, -halvings))) z = std::ldexp(z, -halvings);
    }
    return z;
  }

  /// u = (z - alpha) (z - L)^-1 u, by Arnoldi's method from a z above alpha. With precursors, the
  /// next values crowd in behind it, so a rough first round, to 1e-4, moves z 98% of the way to
  /// alpha. Both figures affect only the cost.
  Mode alpha(double z) {
    Mode mode{0, {physics_, 0}};
    Buffer<Lanes> u(physics_.state_size());
    const auto as_numbers = [](Buffer<Lanes>& state) {
      return Eigen::VectorXd::Map(reinterpret_cast<double*>(state.data()),
                                  state.count() * lane_count);
    };
    const LinearMap inverse = [&](const Eigen::VectorXd& given) -> Eigen::VectorXd {
      as_numbers(u) = given;
      as_numbers(load_.state[0]).setZero();
      add_inertia(physics_, u, 1, load_.state[0]);
      moments_.setZero(resolvent_.gauss_seidel.size());
      resolvent_.solve(load_, moments_, mode.fields);
      return as_numbers(mode.fields.state[0]);
    };
    const Eigen::VectorXd flux = positive_start(physics_.field_size());
    for (Index e = 0; e < physics_.zones.groups; ++e)
      physics_.pack(flux.data(), &u[physics_.flux(e)], physics_.entries);
    Eigenpair found{0, as_numbers(u)};
    for (const bool is_rough : {true, false}) {
      if (!is_rough) z -= 0.98 / found.value;
      found = nearest_to(z, inverse, found.vector, is_rough ? 1e-4 : tolerance());
    }
    verify(found, inverse(found.vector), "alpha");
    mode.value = z - 1 / found.value;
    return mode;
  }

 private:
  [[nodiscard]] double tolerance() const { return physics_.iteration.tolerance; }

  /// The mode of `inverse`, which is (z - L)^-1, with the rate nearest to z. Close to the
  /// continuous spectrum, the next rates crowd in so that Arnoldi's method fails. No rate then
  /// stands out above the crowd, so z may move most of the way to it. The figures set only the
  /// cost.
  Eigenpair nearest_to(double& z, const LinearMap& inverse, Eigen::VectorXd start, double within) {
    for (int moves = 0;; ++moves) {
      resolvent_.factor({&physics_, physics_.families > 0, after_pass_}, z);
      std::optional<Eigenpair> found = try_dominant(inverse, start, within, "alpha");
      const bool is_final = found || moves == 8;
      if (!found) found = dominant(inverse, start, is_final ? within : 1e-2, "alpha");
      if (!(found->value > 0))
        fail({"the slab has no mode that outlasts the others, as in a near void"});
      if (is_final) return *found;
      z -= 0.9 / found->value;
      start = found->vector;
    }
  }

  /// Fields that are positive and uneven, but the same from either end. A symmetric slab then gets
  /// its even mode, even if the odd one is nearer to that than the tolerance can tell.
  [[nodiscard]] Eigen::VectorXd positive_start(Index size) const {
    Eigen::VectorXd start = Eigen::VectorXd::Zero(size);
    const Index cells = physics_.frame.layout.cells();
    for (Index n = 0; n < size / physics_.order; ++n) {
      const Index j = n % cells;
      start[n * physics_.order] = 10 + uneven_weight(n - j + std::min(j, cells - 1 - j));
    }
    return start;
  }

  /// Arnoldi's own estimate takes each solve for exact. The bound is loose, to catch gross failure.
  void verify(const Eigenpair& found, const Eigen::VectorXd& image, const char* what) const {
    const double error = (image - found.value * found.vector).norm() / image.norm();
    if (!is_between(error, 0, std::max(1e-4, 100 * tolerance())))
      fail({"the mode for ", what, " misses its equation by ", FormatArg(error, 2)});
  }

  const GroupPhysics& physics_;
  std::function<void()> after_pass_;
  GroupResolvent resolvent_;
  GroupFields load_;
  Eigen::VectorXd moments_;
};

}  // namespace micromacro::detail
