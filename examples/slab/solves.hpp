#pragma once

#include <optional>
#include <vector>

#include <micromacro/solver/refinement.hpp>

#include "recorder.hpp"

// Single solves, with progress, checkpoints and signals.
namespace slab {

/// Thrown when a signal has asked for a stop.
struct Stopped {};

/// Runs to each output time that `recorder` lacks. On a signal it leaves a checkpoint, and the
/// profiles so far. If `announces`, it prints each time.
void run_recorded(mm::Solver& solver, const Case& given, const Storage& storage, Recorder& recorder,
                  bool announces);

/// Gives a refinement its next solve, with nothing written.
void run_unrecorded(const Physics& physics, mm::Refinement& refinement);

/// Leaves a checkpoint and says so.
void stop(const mm::Solver& solver, Recorder& recorder);

/// Loads the checkpoint into a solver of the first plan that it fits, and sets `index` to that.
/// plan(index) is empty past the last.
mm::Solver load_fitting(const Physics& physics, const Storage& storage,
                        const std::function<std::optional<mm::Plan>(int)>& plan, int& index);

}  // namespace slab
