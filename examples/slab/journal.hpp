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

  /// The level of the refinement that the checkpoint belongs to. A file that does not say is of an
  /// earlier version, whose levels were a little different. It goes on as it began, in place of the
  /// first level that is as fine.
  [[nodiscard]] mm::Resolution level(const mm::Refinement& refinement) const {
    const mm::CheckpointInfo saved = mm::read_checkpoint_info(storage_.checkpoint());
    for (int n = 1; !saved.level && (n < 3 || refinement.is_within_reach(n)); ++n) {
      mm::Resolution at = refinement.resolution(n);
      if (at.mesh.cells() < saved.cells || at.velocities.size() != saved.ordinates ||
          at.options.tolerance > (1 + 1e-9) * saved.tolerance.value_or(0))
        continue;
      std::tie(at.mesh, at.velocities) = std::tie(saved.mesh, saved.velocities);
      std::tie(at.options.time_step, at.options.tolerance) =
          std::tie(saved.time_step, saved.tolerance);
      at.options.error_scale = mm::ErrorScale::largest;
      at.options.step_share.reset();
      return at;
    }
    // If it is of no level at all, loading it names what differs.
    return refinement.resolution(saved.level.value_or(1));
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
