#pragma once

#include <functional>

#include <micromacro/automatic/driver.hpp>
#ifdef MICROMACRO_HAS_HDF5
#include <micromacro/io/hdf5.hpp>
#endif

#include "storage.hpp"

namespace slab {

using RecordVisitor =
    std::function<void(const mm::Frame&, const mm::WallRecord&, std::vector<mm::Field> further)>;

#ifdef MICROMACRO_HAS_HDF5

/// The HDF5 files of one solve: a time series and a checkpoint. Nothing on the disk changes until
/// there is something to write.
class Journal {
 public:
  explicit Journal(const Storage& storage) : storage_(storage) {}

  /// Refuses what the flags ask of checkpoints, if it would lose a run.
  void admit() const {
    if (storage_.resume || storage_.fresh || !fs::exists(storage_.checkpoint())) return;
    refuse({storage_.checkpoint(),
            " holds an earlier run: give --resume to go on with it, or --fresh to start again"});
  }

  /// The level of the refinement that the checkpoint belongs to, with the cells, the ordinates and
  /// the steps that it began with. Those differ if it had other output times, or if it is of an
  /// earlier version. Such a file may name no level, and takes the first that has as many cells.
  [[nodiscard]] mm::Resolution level(const mm::Refinement& refinement) const {
    const mm::CheckpointInfo saved = mm::read_checkpoint_info(storage_.checkpoint());
    int level = saved.level.value_or(1);
    while (!saved.level && refinement.resolution(level).mesh.cells() < saved.cells &&
           (level < 2 || refinement.is_within_reach(level + 1)))
      ++level;
    mm::Resolution at = refinement.resolution(level);
    // If it is of another slab, or the case gives other ordinates, loading it names what differs.
    if (at.mesh.left() != saved.mesh.left() || at.mesh.right() != saved.mesh.right()) return at;
    const auto ordinates_on = [&](int n) { return refinement.resolution(n).velocities.size(); };
    if (at.velocities.size() != saved.ordinates && ordinates_on(0) != ordinates_on(3))
      at.velocities = saved.velocities;
    at.mesh = saved.mesh;
    mm::Options& options = at.options;
    std::tie(options.time_step, options.tolerance) = std::tie(saved.time_step, saved.tolerance);
    options.exact_uncollided = saved.exact_uncollided;
    if (at.scheme.partition().streaming && saved.strategy == mm::StrategyKind::strategy3) {
      at.scheme = {3, saved.strategy};
      options.first_step_share.reset();
    }
    if (saved.level) return at;
    options.error_scale = mm::ErrorScale::largest;
    options.step_share = options.first_step_share = {};
    return at;
  }

  /// With the checkpoint's step and tolerance, unless one of those is given.
  [[nodiscard]] mm::Options options(mm::Options given) const {
    if (given.time_step || given.tolerance) return given;
    const mm::CheckpointInfo saved = mm::read_checkpoint_info(storage_.checkpoint());
    given.time_step = saved.time_step;
    given.tolerance = saved.tolerance;
    return given;
  }

  /// Moves the solver to the checkpoint. One of another problem is refused.
  void load(mm::Solver& solver) const { mm::load_checkpoint(storage_.checkpoint(), solver); }

  /// Goes on from a loaded solver, and hands over the outputs before it.
  void resume(const mm::Solution& now, bool with_further, const RecordVisitor& visit) {
    const std::string path = storage_.series();
    series_ =
        fs::exists(path) ? mm::TimeSeries::resume(path, now) : mm::TimeSeries::create(path, now);
    mm::Index record = 0;
    mm::read_time_series(path, [&](const mm::Frame& frame, const mm::WallRecord& walls) {
      visit(frame, walls,
            with_further ? mm::read_further_fields(path, record++) : std::vector<mm::Field>());
    });
    storage_.clear(true);
  }

  void record(const mm::Solution& solution) {
    if (!series_) begin(solution);
    series_->append(solution);
  }

  void record_all(const mm::Outputs& outputs) {
    begin(*outputs.last);
    series_->append_all(outputs);
  }

  /// Returns whether there now is a checkpoint.
  bool checkpoint(const mm::Solver& solver, std::optional<int> level) {
    if (!series_) begin(solver.solution());
    // A run that goes on from an earlier version is of no present level, and must not claim one.
    mm::save_checkpoint(storage_.checkpoint(), solver,
                        solver.options().step_share ? level : std::nullopt);
    return true;
  }

  /// Call when all the results are safe.
  void finish(const mm::Solver& solver, std::optional<int> level) {
    if (storage_.keep_checkpoint) {
      checkpoint(solver, level);
    } else {
      fs::remove(storage_.checkpoint());
    }
  }

 private:
  void begin(const mm::Solution& like) {
    storage_.clear(false);
    series_ = mm::TimeSeries::create(storage_.series(), like);
  }

  const Storage& storage_;
  std::optional<mm::TimeSeries> series_;
};

#else

/// Without HDF5 there are no such files. What a build with HDF5 left is its own to resume.
class Journal {
 public:
  explicit Journal(const Storage& storage) : storage_(storage) {}

  void admit() const {
    if (storage_.resume || storage_.keep_checkpoint)
      refuse({"this slab was built without HDF5, and so has no checkpoints"});
  }
  static mm::Resolution level(const mm::Refinement& refinement) { return refinement.resolution(0); }
  static mm::Options options(mm::Options given) { return given; }
  void load(mm::Solver& /*solver*/) const {}
  void resume(const mm::Solution& /*now*/, bool /*with_further*/, const RecordVisitor& /*visit*/) {}
  void record(const mm::Solution& /*solution*/) {
    if (!has_begun_) storage_.clear(true);
    has_begun_ = true;
  }
  void record_all(const mm::Outputs& outputs) { record(*outputs.last); }
  static bool checkpoint(const mm::Solver& /*solver*/, std::optional<int> /*level*/) {
    return false;
  }
  void finish(const mm::Solver& /*solver*/, std::optional<int> /*level*/) {}

 private:
  const Storage& storage_;
  bool has_begun_ = false;
};

#endif

}  // namespace slab
