#pragma once

#include "micromacro/stepping/clock.hpp"
#include "micromacro/stepping/stepper.hpp"

namespace micromacro::detail {

/// How to take a step, and how many levels to keep after it.
struct Recipe {
  const StepTable& table;
  Partition partition;
  int depth;
};

/// All about one step.
struct StepPlan {
  Recipe recipe;
  Recipe check;  // one that needs no history
  Step step;
  Span span;
};

/// The levels of a run: a history on a regular grid of steps, and one more level at an output time
/// off that grid. Output times therefore cannot force the wild step ratios that a multistep scheme
/// does not survive.
struct Trajectory {
  MICROMACRO_COLD explicit Trajectory(Stepper levels)
      : stepper(std::move(levels)),
        initial(content_of(slab(), shown())),
        metadata(metadata_of(slab(), stepper.forcing(), &shown())) {}

  [[nodiscard]] const Discretisation& slab() const { return stepper.slab(); }
  [[nodiscard]] bool shows_output() const { return output != no_slot; }
  /// The level that the user sees.
  [[nodiscard]] const Level& shown() const { return stepper.level(shown_slot()); }
  [[nodiscard]] const Level& newest() const { return stepper.level(history.places[0]); }
  [[nodiscard]] Slots held() const { return history.all() | slot_bit(output); }

  /// Returns the slot of the new level. A step that is `certain` to be kept overwrites the level
  /// that it makes needless.
  int take(const StepPlan& next, bool certain) {
    const auto& [recipe, check, step, span] = next;
    const int oldest = history.size == recipe.depth ? history.places[recipe.depth - 1] : no_slot;
    const int needless = step.is_output ? output : oldest;
    const PerWall<double> net = newest().net;
    const int slot = run(recipe, history, span, held(), certain ? needless : no_slot);
    // A wall's current is what its cell gained over dt, which is all rounding if dt is tiny.
    if (span.dt < 1e-7 * history.gaps[0]) stepper.claim(slot).net = net;
    return slot;
  }

  /// The same span in two steps of a one-step scheme. The level holds until the next step is taken.
  const Level& in_halves(const StepPlan& next) {
    const auto& [from, dt, segment] = next.span;
    const History halfway{.places = {run(next.check, {.places = {history.places[0]}},
                                         {from, dt / 2, segment}, held(), no_slot)}};
    return stepper.level(run(next.check, halfway, {from + dt / 2, dt / 2, segment},
                             held() | halfway.all(), no_slot));
  }

  /// The level of an output step is shown until a step `overtakes` it.
  void keep(int slot, const StepPlan& taken, bool overtakes) {
    const Step& step = taken.step;
    if (overtakes || step.is_output) output = step.is_output ? slot : no_slot;
    if (!step.is_output) history.push(slot, step.dt, taken.recipe.depth);
  }

  /// Forgets all but the level that is shown, and gives that the inflow of time t.
  void restart(double t) {
    stepper.resample(shown_slot(), t);
    history = {.places = {shown_slot()}};
    output = no_slot;
  }

  /// Takes these levels, oldest first, in place of all that it holds. The balance begins anew.
  void replace(Buffer<Level> levels, const FixedArray<double, most_terms>& gaps, double t) {
    stepper.keep_only(0);
    history = {static_cast<int>(levels.count()), {0, 1, 2, 3, 4}, gaps};
    output = no_slot;
    for (int k = 0; k < history.size; ++k)
      stepper.claim(k) = std::move(levels[history.size - 1 - k]);
    stepper.resample(0, t);
    initial = content_of(slab(), shown());
  }

  void free_spare_levels() { stepper.keep_only(held()); }

  /// The size of the level that is shown. Only a `thorough` one looks at g, which is large.
  double size(bool thorough) {
    if (thorough) stepper.claim(shown_slot()).size = size_of(slab(), shown());
    return shown().size;
  }

  Stepper stepper;
  History history;
  int output = no_slot;
  Content initial;
  std::shared_ptr<const Metadata> metadata;

 private:
  [[nodiscard]] int shown_slot() const { return output == no_slot ? history.places[0] : output; }

  int run(const Recipe& recipe, const History& from, const Span& span, Slots kept, int spare) {
    const StepTable& table = recipe.table;
    if (table.levels == 1 || (from.size == table.levels && from.has_gaps_of(span.dt))) {
      return stepper.take({&table.rows[0], static_cast<std::size_t>(table.stages)}, from, span,
                          recipe.partition, kept, spare);
    }
    const TableRow unequal = from.bdf(span.dt);
    return stepper.take({&unequal, 1}, from, span, recipe.partition, kept, spare);
  }
};

}  // namespace micromacro::detail
