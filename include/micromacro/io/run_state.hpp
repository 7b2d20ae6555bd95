#pragma once

#include <algorithm>
#include <concepts>
#include <string>
#include <utility>

#include "micromacro/io/signature.hpp"

// A run as named arrays. The names are those of docs/file-formats.md, and files depend on them.
namespace micromacro::detail {

/// Lists every part of a run's state once, for both directions. `archive` has scalar(), count(),
/// list() and field(); level(slot) gives a level.
template <class Run, class Archive>
  requires std::same_as<std::remove_const_t<Run>, Integrator>
void transfer(Run& run, Archive& archive, std::invocable<int> auto&& level_in) {
  archive.scalar("clock/time", run.clock.time);
  archive.scalar("clock/origin", run.clock.origin);
  archive.scalar("clock/anchor", run.clock.anchor);
  archive.scalar("clock/count", run.clock.count);
  archive.scalar("clock/steps", run.clock.steps);
  archive.scalar("clock/step", run.pace.step);
  archive.scalar("clock/goal", run.pace.goal);
  archive.scalar("clock/graded_first", run.starter.graded_first);
  archive.scalar("clock/graded_span", run.starter.graded_span);
  archive.scalar("clock/bound", run.guard.bound);
  auto& history = run.trajectory.history;
  archive.count("history/size", history.size, 1, run.scheme.time.levels());
  archive.list("history/gaps", history.gaps.entries);

  const auto transfer_level = [&](const std::string& group, auto& level) {
    constexpr std::array<const char*, 5> names{"micro", "mean", "drive", "density", "current"};
    for (std::size_t i = 0; i < names.size(); ++i)
      archive.field(group + names.at(i), level.*level_fields.at(i));
    archive.list(group + "inflow", level.inflow);
    archive.list(group + "incoming", level.incoming.entries);
    archive.list(group + "net", level.net.entries);
    archive.list(group + "totals", level.totals.entries);
    archive.scalar(group + "size", level.size);
  };
  for (int k = 0; k < history.size; ++k) {
    transfer_level(text({"history/", k, "/"}), level_in(history.slots[k]));
  }
  if (run.trajectory.aside != no_slot) transfer_level("aside/", level_in(run.trajectory.aside));

  if (!run.control) return;
  auto& control = *run.control;
  archive.scalar("control/shortest", control.shortest);
  archive.scalar("control/scale", control.scale);
  archive.count("control/points", control.points, 0, control.method.order() + 1);
  archive.count("control/held", control.held, 0, ErrorControl::most_points + 1);
  archive.list("control/gaps", control.gaps.entries);
  for (int k = 0; k < control.points; ++k) {
    archive.field(text({"control/", k, "/density"}), control.past[k].density);
    archive.field(text({"control/", k, "/current"}), control.past[k].current);
  }
}

struct Saver {
  const Slab& slab;
  NamedArrays arrays = {};

  void scalar(const std::string& name, double value) { arrays[name] = {{}, {value}}; }
  void count(const std::string& name, int value, int /*least*/, int /*most*/) {
    scalar(name, value);
  }
  void list(const std::string& name, std::span<const double> values) {
    arrays[name] = array_of(values);
  }
  void field(const std::string& name, const Buffer<Lanes>& values) {
    arrays[name] = array_of(slab, values);
  }
};

struct Loader {
  const Slab& slab;
  const NamedArrays& arrays;
  const std::string& origin;

  void scalar(const std::string& name, double& value) const { list(name, {&value, 1}); }
  void count(const std::string& name, int& value, int least, int most) const {
    const double stored = find(name, 1)[0];
    if (!(stored >= least && stored <= most))
      refuse({origin, " is damaged: ", name, " = ", stored});
    value = static_cast<int>(stored);
  }
  void list(const std::string& name, std::span<double> values) const {
    std::copy_n(find(name, std::ssize(values)), values.size(), values.begin());
  }
  void field(const std::string& name, Buffer<Lanes>& values) const {
    const double* next = find(name, values.count() / slab.layout.rows() * slab.layout.cells());
    in_file_order(slab, values, [&](Index i, int lane) { set(values[i], lane, *next++); });
  }

  [[nodiscard]] const double* find(const std::string& name, Index size) const {
    const auto found = arrays.find(name);
    if (found == arrays.end() || std::ssize(found->second.values) != size) {
      refuse({origin, " is damaged: ", name, " is missing, or does not hold ", size, " numbers"});
    }
    return found->second.values.data();
  }
};

inline NamedArrays save_run(const Solver& solver) {
  const Integrator& run = integrator_of(solver);
  Saver saver{run.slab()};
  transfer(run, saver,
           [&](int slot) -> const Level& { return run.trajectory.stepper.level(slot); });
  for (auto& [name, array] : signature(run, run.clock.time))
    saver.arrays["problem/" + name] = std::move(array);
  return std::move(saver.arrays);
}

/// Leaves the solver as it was if the arrays are refused. `origin` names them in messages.
inline void load_run(Solver& solver, const NamedArrays& arrays, const std::string& origin) {
  Integrator run = integrator_of(solver);
  Loader loader{run.slab(), arrays, origin};
  std::string different;
  for (const auto& [name, ours] : signature(run, loader.find("clock/time", 1)[0])) {
    const auto theirs = arrays.find("problem/" + name);
    if (theirs == arrays.end()) refuse({origin, " is damaged: problem/", name, " is missing"});
    if (!agree(ours, theirs->second)) different += text({different.empty() ? "" : ", ", name});
  }
  if (!different.empty()) {
    refuse({origin, " is from another problem. These differ: ", different,
            ". Resume with the problem, scheme and options that wrote it"});
  }
  run.trajectory.history.slots = {0, 1, 2, 3, 4};
  run.trajectory.aside = arrays.contains("aside/size") ? most_terms : no_slot;
  run.trajectory.stepper.keep_only(0);
  transfer(run, loader, [&](int slot) -> Level& { return run.trajectory.stepper.claim(slot); });
  run.clock.gap = run.trajectory.history.gaps[0];
  run.segment = Segment::from(run.clock.origin, run.slab().problem.breakpoints);
  solver = Solver(std::move(run));
}

}  // namespace micromacro::detail
