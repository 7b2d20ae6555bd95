#pragma once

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

  void solve(const Discretisation& slab, const StageTask& task, Level& out) override {
    const Range data = range_of(slab, task);
    cells_.clear();
    for (Index j = 0; j < slab.layout.cells(); ++j) cells_.emplace_back(*physics_, j, task, data);
    radiation_.begin(task);
    try {
      for (FleckCell& cell : cells_) cell.predict();
      iterate();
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

  void iterate() {
    for (int round = 1;; ++round) {
      radiation_.solve([&](Index j) { return cells_[j].linearise(); });
      ++solves_;
      FleckCell::Progress total;
      std::pair<double, Index> worst{0, 0};
      std::pair<double, Index> lowest{0, 0};
      for (Index j = 0; j < cells_.count(); ++j) {
        const FleckCell::Progress part =
            cells_[j].update(physics_->rule.values(radiation_.density(j)));
        total.add(part);
        worst = std::max(worst, {part.miss[0] + part.miss[1], j});
        lowest = std::max(lowest, {part.undershoot, j});
      }
      const Energies scale{total.size[0] + total.radiation + 1e-290,
                           std::max({total.size[1], total.radiation, 1e-290})};
      const auto share = [&](const Energies& part) {
        return std::max(part[0] / scale[0], part[1] / scale[1]);
      };
      // The floors let a stage that changes nothing stop at rounding. Their sizes are not critical.
      if (share(total.miss) <= physics_->tolerance * (share(total.change) + 1e-5) + 1e-13) {
        // A long step can overshoot a fast cooling. A tenth is a loose bound, for gross cases.
        if (total.undershoot <= 0.1 * scale[0]) return;
        throw StepTooLong(cells_[lowest.second].trouble("falls below 0"));
      }
      if (round == most_rounds) {
        throw StepTooLong(cells_[worst.second].trouble("does not converge") +
                          ". An opacity that jumps with T can cause this");
      }
    }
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
  std::int64_t solves_;
};

}  // namespace micromacro::detail
