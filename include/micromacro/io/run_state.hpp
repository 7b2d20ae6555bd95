#pragma once

#include "micromacro/io/signature.hpp"
#include "micromacro/solver/solver.hpp"

// A run as named arrays. The names are those of docs/file-formats.md, and files depend on them.
namespace micromacro::detail {

/// Lists the parts of a run's state once, for both directions. `archive` has scalar(), count(),
/// list() and field(); level(slot) gives a level.
template <class Run, class Archive>
  requires std::same_as<std::remove_const_t<Run>, TimeLoop>
void transfer(Run& run, Archive& archive, std::invocable<int> auto&& level_in) {
  archive.scalar("clock/time", run.clock.time);
  archive.scalar("clock/origin", run.clock.origin);
  archive.scalar("clock/anchor", run.clock.anchor);
  archive.scalar("clock/count", run.clock.count);
  archive.scalar("clock/steps", run.clock.steps);
  archive.scalar("clock/graded_first", run.starter.graded_first);
  archive.scalar("clock/graded_span", run.starter.graded_span);
  archive.scalar("clock/bound", run.guard.bound);
  auto& history = run.trajectory.history;
  archive.count("history/size", history.size, 1, run.scheme.time.levels());
  archive.list("history/gaps", history.gaps.entries);

  const auto transfer_level = [&](const std::string& group, auto& level) {
    if (archive.version > 2) {
      archive.field(group + "losses", level.losses, false);
      archive.list(group + "supplied", level.supplied.entries);
    }
    if (archive.version > 3) {
      // Version 9 adds an entry to each, for the particles from inside.
      const auto known = [&](auto& list) {
        return std::span(list.entries)
            .first(std::size(list.entries) - (archive.version < 9 ? 1 : 0));
      };
      archive.list(group + "light_rates", known(level.uncollided.rates));
      archive.list(group + "light_totals", known(level.uncollided_totals));
      archive.list(group + "light_in_flight", known(level.uncollided.in_flight));
      archive.scalar(group + "light_time", level.uncollided.time);
    }
    if (const Physics& physics = *run.slab().physics; physics.has_state())
      archive.field(group + physics.name, level.state, false);
    constexpr std::array<const char*, 5> names{"micro", "mean", "drive", "density", "current"};
    for (std::size_t i = 0; i < names.size(); ++i)
      archive.field(group + names.at(i), level.*level_fields.at(i), i == 0);
    archive.list(group + "inflow", level.inflow);
    archive.list(group + "incoming", level.incoming.entries);
    archive.list(group + "net", level.net.entries);
    archive.list(group + "totals", level.totals.entries);
    archive.scalar(group + "size", level.size);
  };
  for (int k = 0; k < history.size; ++k) {
    transfer_level(text({"history/", k, "/"}), level_in(history.places[k]));
  }
  if (run.trajectory.output != no_slot) transfer_level("aside/", level_in(run.trajectory.output));
  if (archive.version == 1) return;
  archive.scalar("initial/content", run.trajectory.initial.total);
  archive.scalar("initial/magnitude", run.trajectory.initial.magnitude);
  archive.scalar("segment/earliest", run.segment.earliest);
  archive.scalar("segment/latest", run.segment.latest);
  archive.scalar("segment/end", run.segment.end);
}

/// Stands for infinity in a file.
inline constexpr double endless = std::numeric_limits<double>::max();

struct Saver {
  const Discretisation& slab;
  int version;
  NamedArrays arrays = {};

  void scalar(const std::string& name, double value) {
    arrays[name] = {{}, {std::min(value, endless)}};
  }
  void count(const std::string& name, int value, int /*least*/, int /*most*/) {
    scalar(name, value);
  }
  void list(const std::string& name, std::span<const double> values) {
    arrays[name] = array_of(values);
  }
  void field(const std::string& name, const Buffer<Lanes>& values, bool by_ordinate) {
    arrays[name] = array_of(slab, values, by_ordinate);
  }
};

struct Loader {
  const Discretisation& slab;
  const NamedArrays& arrays;
  const std::string& origin;
  int version;

  void scalar(const std::string& name, double& value) const {
    list(name, {&value, 1});
    if (value == endless) value = infinity;
  }
  template <std::integral T>
  void count(const std::string& name, T& value, int least, int most) const {
    const double stored = find(name, 1)[0];
    if (!is_between(stored, least, most)) refuse({origin, " is damaged: ", name, " = ", stored});
    value = static_cast<T>(static_cast<int>(stored));
  }
  void list(const std::string& name, std::span<double> values) const {
    std::copy_n(find(name, std::ssize(values)), values.size(), values.begin());
  }
  void field(const std::string& name, Buffer<Lanes>& values, bool by_ordinate) const {
    const double* next = find(name, values.count() / slab.layout.rows() * slab.layout.cells());
    in_file_order(slab, values, by_ordinate,
                  [&](Index i, int lane) { set(values[i], lane, *next++); });
  }

  [[nodiscard]] const double* find(const std::string& name, Index size) const {
    const auto found = arrays.find(name);
    if (found == arrays.end() || std::ssize(found->second.values) != size) {
      refuse({origin, " is damaged: ", name, " is missing, or does not hold ", size, " numbers"});
    }
    return found->second.values.data();
  }
};

MICROMACRO_DEFINE NamedArrays save_run(const Solver& solver, int version) {
  const TimeLoop& run = loop_of(solver);
  Saver saver{run.slab(), version};
  transfer(run, saver,
           [&](int slot) -> const Level& { return run.trajectory.stepper.level(slot); });
  StepController(run.controller).transfer(saver);
  NamedArrays problem = signature(run, run.clock.time);
  problem.merge(further_signature(run));
  problem.merge(optional_signature(run));
  for (auto& [name, array] : problem) saver.arrays["problem/" + name] = std::move(array);
  return std::move(saver.arrays);
}

inline void require_same_problem(const TimeLoop& run, const Loader& loader) {
  const int version = loader.version;
  std::string different;
  const auto differs = [&](const std::string& name) {
    different += (different.empty() ? "" : ", ") + name;
  };
  const auto compare = [&](const NamedArrays& samples, auto&& same) {
    for (const auto& [name, ours] : samples) {
      const auto theirs = loader.arrays.find("problem/" + name);
      if (theirs == loader.arrays.end())
        refuse({loader.origin, " is damaged: problem/", name, " is missing"});
      if (!same(name, ours, theirs->second)) differs(name);
    }
  };
  const NamedArrays first = signature(run, loader.find("clock/time", 1)[0]);
  const NamedArrays further = further_signature(run);
  compare(first, [](const std::string&, const Array& a, const Array& b) { return agree(a, b); });
  if (version == 1 && run.slab().problem.start_time != 0) different = "start_time";
  if (version > 1 && different.empty()) {
    compare(further, [](const std::string& name, const Array& a, const Array& b) {
      return name.starts_with("mean_") ? agree_each(a, b) : agree(a, b);
    });
  }
  NamedArrays optional = optional_signature(run);
  for (const auto& [path, theirs] : loader.arrays) {
    const std::string name = path.substr(path.find('/') + 1);
    if (!path.starts_with("problem/") || name.starts_with("mean_") || first.contains(name) ||
        further.contains(name))
      continue;
    const auto ours = optional.extract(name);
    if (!ours || !agree_each(ours.mapped(), theirs)) differs(name);
  }
  for (const auto& [name, ours] : optional) differs(name);
  if (different.empty()) return;
  refuse({loader.origin, " is from another problem. These differ: ", different,
          ". Resume with the problem, scheme and options that wrote it"});
}

/// Before version 3 a level held neither what each cell had absorbed nor what had entered. Where
/// that cannot be worked out it is NaN, and so is each result that needs it.
inline void complete_tallies(TimeLoop& run) {
  const Discretisation& slab = run.slab();
  Trajectory& trajectory = run.trajectory;
  const auto complete = [&](int slot, double time) {
    constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
    Level& level = trajectory.stepper.claim(slot);
    const double elapsed = time - slab.problem.start_time;
    for (int s = 0; s < 2; ++s)
      level.supplied[s] = slab.is_driven(s) ? unknown : elapsed * level.incoming[s];
    slab.layout.for_each_cell([&](Index j, Place at) {
      set(level.losses[at.row], at.lane, slab.absorption.most[slab.cell(j)] > 0 ? unknown : 0);
    });
  };
  double time = run.clock.newest();
  for (int k = 0; k < trajectory.history.size; time -= trajectory.history.gaps[k++])
    complete(trajectory.history.places[k], time);
  if (trajectory.shows_output()) complete(trajectory.output, run.clock.time);
}

/// Leaves the solver as it was if the arrays are refused. `origin` names them in messages.
MICROMACRO_DEFINE void load_run(Solver& solver, const NamedArrays& arrays, int version,
                                const std::string& origin) {
  TimeLoop run = loop_of(solver);
  const Discretisation& slab = run.slab();
  Trajectory& trajectory = run.trajectory;
  Loader loader{slab, arrays, origin, version};
  require_same_problem(run, loader);
  trajectory.history.places = {0, 1, 2, 3, 4};
  trajectory.output = arrays.contains("aside/size") ? most_terms : no_slot;
  trajectory.stepper.keep_only(0);
  transfer(run, loader, [&](int slot) -> Level& { return trajectory.stepper.claim(slot); });
  run.clock.gap = trajectory.history.gaps[0];
  if (version == 1) {
    const Discretisation sampled = resampled(run);  // as that run projected its initial data
    trajectory.initial = content_of(sampled, initial_level(sampled, trajectory.stepper.forcing()));
    run.segment = Segment::from(run.clock.origin, slab.problem.breakpoints);
    run.controller = StepController(trajectory, run.data, run.scheme, run.options);
  }
  run.controller.transfer(loader);
  if (version < 3) complete_tallies(run);
  run.data.resume(slab, run.clock, run.segment);
  loop_of(solver) = std::move(run);
}

}  // namespace micromacro::detail
