#pragma once

#include <functional>
#include <memory>
#include <vector>

#include <micromacro/model/answer.hpp>
#include <micromacro/solver/solver.hpp>

#include "storage.hpp"

namespace slab {

/// The HDF5 files of one solve: a time series and a checkpoint. Nothing on the disk changes until
/// there is something to write. In a build without HDF5 there are no such files.
class Journal {
 public:
  using Visitor = std::function<void(const micromacro::Frame&, const micromacro::WallRecord&)>;

  explicit Journal(const Storage& storage);
  ~Journal();
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;

  /// Refuses what the flags ask of checkpoints, if it cannot be done or would lose a run.
  static void admit(const Storage& storage);
  /// Moves the solver to the checkpoint. One of another problem is refused.
  static void load(const Storage& storage, micromacro::Solver& solver);

  /// Goes on from a loaded solver, and hands over the outputs before it.
  void resume(const micromacro::Solution& now, const Visitor& visit);
  /// What a record of the series holds beside its frame.
  [[nodiscard]] std::vector<micromacro::Field> further_fields(micromacro::Index record) const;
  void record(const micromacro::Solution& solution);
  /// Returns false if there are no checkpoints.
  bool checkpoint(const micromacro::Solver& solver);
  /// Call when all the results are safe.
  void finish(const micromacro::Solver& solver);

 private:
  struct Files;

  void begin(const micromacro::Solution& like);

  const Storage& storage_;
  std::unique_ptr<Files> files_;
};

}  // namespace slab
