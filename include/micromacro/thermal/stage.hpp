#pragma once

#include "micromacro/stepping/profile_norm.hpp"
#include "micromacro/thermal/anderson.hpp"
#include "micromacro/thermal/radiation.hpp"

namespace micromacro::detail {

/// (f, e) - gamma G(f, e) = sum_k alpha_k (f, e)_k
///
/// A stage of radiation and matter together. It linearises the matter, solves for the radiation,
/// and repeats. Each iterate has exactly the energy that the stage should end with.
class ThermalStage final : public Stage {
 public:
  /// For a slab whose physics is a ThermalPhysics.
  explicit ThermalStage(const Discretisation& slab, std::int64_t solves = 0)
      : physics_(static_cast<const ThermalPhysics*>(slab.physics.get())),
        radiation_(slab, *physics_),
        parts_(slab.layout.cells()),
        scales_(slab.layout.cells()),
        solves_(solves) {}

  static std::unique_ptr<Stage> make(const Discretisation& slab) {
    return std::make_unique<ThermalStage>(slab);
  }
  [[nodiscard]] std::unique_ptr<Stage> clone() const override {
    return std::make_unique<ThermalStage>(radiation_.slab(), solves_);
  }

  [[nodiscard]] bool calls_user_code() const override { return true; }
  [[nodiscard]] std::int64_t solves() const { return solves_; }

 private:
  /// A stage takes about two (docs/performance.md). Past this one, the step is halved.
  static constexpr int most_rounds = 16;
  /// Most stages are done by then, and need no acceleration.
  static constexpr int plain_rounds = 4;
  /// As a share of the hottest T nearby. It is set by hand, for what the estimate of errors is too
  /// coarse to see; 0.01 would cost a Marshak wave a tenth more steps.
  static constexpr double most_overshoot = 0.05;

  void solve(const Discretisation& slab, const StageTask& task, Level& out) override {
    const Range data = range_of(slab, task);
    cells_.clear();
    for (Index j = 0; j < slab.layout.cells(); ++j) cells_.emplace_back(*physics_, j, task, data);
    radiation_.begin(task);
    try {
      for (FleckCell& cell : cells_) cell.predict();
      iterate(negligible_profile * physics_->brightest(*task.terms.back().level, data));
      require_no_overshoot(task);
    } catch (const InvalidInput& refusal) {
      // A long step may try a temperature that the solution never has. Within 1%, a round figure,
      // the data are to blame.
      if (std::ranges::all_of(cells_, [](const FleckCell& cell) { return cell.is_near(1e-2); }))
        throw;
      throw StepTooLong(refusal.what());
    }
    require_no_drain(slab, *task.forcing);
    // Nothing is written before this, so a stage that fails loses no level.
    radiation_.store(task, out);
    for (Index j = 0; j < cells_.count(); ++j) cells_[j].store(out.state, radiation_.density(j)[0]);
  }

  /// That of the data so far, with what enters in this stage.
  [[nodiscard]] Range range_of(const Discretisation& slab, const StageTask& task) const {
    Range data = physics_->range(task.terms.back().level->state);
    for (int s = 0; s < 2; ++s) {
      for (Index i = 0; i < slab.backward && slab.leaks(s); ++i) {
        const double f = task.forcing->inflow[slab.entering(s, i)] / slab.walls[s].rays[i].passed;
        if (f < 0) {
          refuse({slab.inflow_name(s), " = ", f, " at t = ", task.forcing->uncollided.time,
                  " is not allowed with thermal radiation: it must be at least 0"});
        }
        data = data.with(temperature_of(f, physics_->stack));
      }
    }
    return data;
  }

  /// `floor` is an a T^4 that counts as nothing.
  void iterate(double floor) {
    Anderson anderson;
    for (int round = 1;; ++round) {
      radiation_.solve([&](Index j) { return cells_[j].linearise(); });
      ++solves_;
      FleckCell::Progress total;
      for (Index j = 0; j < cells_.count(); ++j) {
        parts_[j] = cells_[j].update(physics_->rule.values(radiation_.density(j)));
        total.add(parts_[j]);
        scales_[j] = parts_[j].size[1] / physics_->problem.mesh.width(j);
      }
      spread_to_scales(scales_, floor);
      const std::optional<Index> unsettled = unsettled_cell(total, floor);
      if (!unsettled) return;
      if (round == most_rounds) {
        throw StepTooLong(cells_[*unsettled].trouble("does not converge") +
                          ". An opacity that jumps with T can cause this");
      }
      if (round >= plain_rounds) steer_opacities(anderson);
    }
  }

  /// The opacities lag by one round. If they are steep in T, that alone diverges in a long step.
  void steer_opacities(Anderson& anderson) {
    const int count = physics_->rule.count;
    Buffer<double> taken(cells_.count() * count);
    Buffer<double> plain(taken.count());
    for (Index j = 0; j < cells_.count(); ++j) {
      std::copy_n(&cells_[j].opacity_temperatures()[0], count, &taken[j * count]);
      std::copy_n(&cells_[j].plain_opacity_temperatures()[0], count, &plain[j * count]);
    }
    const Buffer<double> next = anderson.next(taken, plain);
    for (Index j = 0; j < cells_.count(); ++j) {
      CellModes wanted{};
      std::copy_n(&next[j * count], count, &wanted[0]);
      cells_[j].steer_opacities(wanted);
    }
  }

  /// The cell that is farthest from the root, unless the iteration has converged: in the whole slab
  /// and in each cell, as the errors of the steps are judged.
  [[nodiscard]] std::optional<Index> unsettled_cell(const FleckCell::Progress& total,
                                                    double floor) const {
    const Mesh& mesh = physics_->problem.mesh;
    const Energies scale{total.size[0] + total.radiation + 1e-290,
                         std::max(total.size[1], floor * mesh.length() + 1e-290)};
    const auto share = [&](const Energies& part) {
      return std::max(part[0] / scale[0], part[1] / scale[1]);
    };
    std::pair<double, Index> worst{0, 0};
    std::pair<double, Index> local{0, 0};
    for (Index j = 0; j < cells_.count(); ++j) {
      worst = std::max(worst, {share(parts_[j].miss), j});
      local = std::max(local, {parts_[j].miss[1] / mesh.width(j) / scales_[j], j});
    }
    // The floors let a stage that changes nothing stop at rounding. Their sizes are not critical.
    const double change = std::min(share(total.change), 1.0);
    if (share(total.miss) > physics_->tolerance * (change + 1e-5) + 1e-13) return worst.second;
    // The estimate of a step's error must not see what the iteration leaves.
    if (local.first > 0.2 * std::max(physics_->tolerance, least_local_tolerance))
      return local.second;
    return {};
  }

  /// The negative weights of a high order overshoot a change that is over within the step. Matter
  /// that they leave too cold may be too clear, or emit too little, ever to come back.
  void require_no_overshoot(const StageTask& task) const {
    FleckCell::Progress total;
    std::pair<double, Index> lowest{0, 0};
    for (Index j = 0; j < cells_.count(); ++j) {
      const double margin = most_overshoot * temperature_of(scales_[j], physics_->stack);
      if (cells_[j].overshoots(task, physics_->rule.values(radiation_.density(j)), margin))
        throw StepTooLong(cells_[j].trouble("overshoots that of the radiation"));
      total.add(parts_[j]);
      lowest = std::max(lowest, {parts_[j].undershoot, j});
    }
    // Matter and radiation may also fall below 0 together. A tenth is a loose bound, for gross
    // cases.
    if (total.undershoot > 0.1 * (total.size[0] + total.radiation + 1e-290))
      throw StepTooLong(cells_[lowest.second].trouble("falls below 0"));
  }

  void require_no_drain(const Discretisation& slab, const Forcing& forcing) const {
    for (Index j = 0; j < cells_.count() && !forcing.source.empty(); ++j) {
      const Place at = slab.layout.place(j);
      if (get(forcing.source[at.row * slab.order], at.lane) < 0 && radiation_.density(j)[0] < 0) {
        throw StepTooLong(cells_[j].trouble("of the radiation falls below 0") +
                          ", since the source takes more energy than there is");
      }
    }
  }

  const ThermalPhysics* physics_;
  Radiation radiation_;
  Buffer<FleckCell> cells_;
  Buffer<FleckCell::Progress> parts_;
  Buffer<double> scales_;  // of the errors of a T^4 in each cell
  std::int64_t solves_;
};

}  // namespace micromacro::detail
