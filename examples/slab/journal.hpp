#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include <micromacro/solver/solver.hpp>

namespace slab {

/// Where a run writes, and what it does about checkpoints.
struct Storage {
  /// The path of each output, less its ending.
  std::filesystem::path stem;
  double checkpoint_seconds = 300;
  bool resume = false;
  bool fresh = false;
  bool keep_checkpoint = false;
};

/// What a transient leaves on disk as it goes: a time series and a checkpoint. In a build without
/// HDF5 it leaves nothing.
class Journal {
 public:
  /// To resume, moves `solver` to the checkpoint and fills `frames` with the outputs before it.
  Journal(const Storage& storage, micromacro::Solver& solver,
          std::vector<micromacro::Frame>& frames);
  ~Journal();
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;

  void record(const micromacro::Solution& solution);
  /// Returns false if there are no checkpoints.
  bool checkpoint(const micromacro::Solver& solver);
  /// Call when all the results are safe.
  void finish(const micromacro::Solver& solver);

 private:
  struct Files;
  std::unique_ptr<Files> files_;
};

}  // namespace slab
