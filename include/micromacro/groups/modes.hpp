#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>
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

  ModeFinder(const GroupModel& model, std::function<void()> after_pass)
      : model_(model), after_pass_(std::move(after_pass)), load_(model, 0) {}

  /// Whether scattering alone keeps up a flux that grows as exp(z t), or nearly so.
  bool scattering_sustains(double z, double margin) {
    if (!SlowestModes(model_, z, false).may_multiply) return false;
    resolvent_.factor({&model_, false, after_pass_}, z);
    const LinearMap pass = [&](const Eigen::VectorXd& error) { return resolvent_.repeat(error); };
    return dominant(pass, flat(resolvent_.size()), 1e-10, "the gain by scattering").value >
           1 - margin;
  }

  /// births = breed((z - L without fission)^-1 births) / k, by Arnoldi's method.
  Mode k(double z = 0) {
    resolvent_.factor({&model_, false, after_pass_}, z);
    Sweep& sweep = resolvent_.sweep;
    Mode mode{0, {model_, 0}};
    const LinearMap generation = [&](const Eigen::VectorXd& births) {
      sweep.births = births;
      moments_.setZero(sweep.size());
      resolvent_.solve(load_, moments_, mode.fields);
      sweep.breed(moments_, nullptr);
      return sweep.births;
    };
    const Eigenpair found = dominant(generation, flat(sweep.births.size()), tolerance(), "k");
    if (found.value != 0) verify(found, generation(found.vector), "k");
    sweep.births = found.vector;
    sweep.store_precursors(mode.fields);
    mode.value = found.value;
    return mode;
  }

  /// A rate above alpha: 0 if k < 1 - margin, and else within a factor of 2 of the one that it
  /// takes to make k that. A rate z takes z / c from each group, so k falls as it grows.
  double rate_above(double margin) {
    const auto is_above = [&](double z) {
      return !scattering_sustains(z, margin) && (model_.families == 0 || k(z).value < 1 - margin);
    };
    if (is_above(0)) return 0;
    double most = 1 / model_.outline.mesh.length();
    for (const Zone& zone : model_.zones) {
      for (Index e = 0; e < model_.zones.groups; ++e)
        most = std::max(most, zone.total[e] - zone.absorption[e] + zone.production[e]);
    }
    double z = 2 * most * model_.fastest;
    for (int halvings = 32; halvings > 0; halvings /= 2) {
      if (is_above(std::ldexp(z, -halvings))) z = std::ldexp(z, -halvings);
    }
    return z;
  }

  /// u = (z - alpha) (z - L)^-1 u, by Arnoldi's method from a z above alpha. With precursors, the
  /// next values crowd in behind it, so a rough first round serves to bring z close.
  Mode alpha(double z) {
    Mode mode{0, {model_, 0}};
    Buffer<Lanes> u(model_.state_size());
    const auto as_numbers = [](Buffer<Lanes>& state) {
      return Eigen::VectorXd::Map(reinterpret_cast<double*>(state.data()),
                                  state.count() * lane_count);
    };
    const LinearMap inverse = [&](const Eigen::VectorXd& given) -> Eigen::VectorXd {
      as_numbers(u) = given;
      as_numbers(load_.state[0]).setZero();
      add_inertia(model_, u, 1, load_.state[0]);
      moments_.setZero(resolvent_.sweep.size());
      resolvent_.solve(load_, moments_, mode.fields);
      return as_numbers(mode.fields.state[0]);
    };
    const Eigen::VectorXd level = flat(model_.field_size());
    for (Index e = 0; e < model_.zones.groups; ++e)
      model_.pack(level.data(), &u[model_.flux(e)], model_.entries);
    Eigenpair found{0, as_numbers(u)};
    for (const bool is_rough : {true, false}) {
      if (!is_rough) z -= 0.98 / found.value;
      resolvent_.factor({&model_, model_.families > 0, after_pass_}, z);
      found = dominant(inverse, found.vector, is_rough ? 1e-4 : tolerance(), "alpha");
      if (!(found.value > 0))
        fail({"the slab has no mode that outlasts the others, as in a near void"});
    }
    verify(found, inverse(found.vector), "alpha");
    mode.value = z - 1 / found.value;
    return mode;
  }

 private:
  [[nodiscard]] double tolerance() const { return model_.iteration.tolerance; }

  /// Fields that are positive, and have no symmetry.
  [[nodiscard]] Eigen::VectorXd flat(Index size) const {
    Eigen::VectorXd start = Eigen::VectorXd::Zero(size);
    for (Index i = 0; i < size; i += model_.order) start[i] = 10 + uneven_weight(i);
    return start;
  }

  /// Arnoldi's own estimate takes each solve for exact.
  void verify(const Eigenpair& found, const Eigen::VectorXd& image, const char* what) const {
    const double error = (image - found.value * found.vector).norm() / image.norm();
    if (!is_between(error, 0, std::max(1e-4, 100 * tolerance())))
      fail({"the mode for ", what, " misses its equation by ", Piece(error, 2)});
  }

  const GroupModel& model_;
  std::function<void()> after_pass_;
  GroupResolvent resolvent_;
  GroupFields load_;
  Eigen::VectorXd moments_;
};

}  // namespace micromacro::detail
