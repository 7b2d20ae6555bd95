#pragma once

#include <algorithm>
#include <utility>

#include "micromacro/solver/clock.hpp"
#include "micromacro/solver/stepper.hpp"

namespace micromacro::detail {

/// How to take a step, and how many levels to keep after it.
struct Recipe {
  const StepTable& table;
  Partition partition;
  int depth;
};

/// The levels of a run: a history on a regular grid of steps, and one level aside at an output time
/// off that grid. Output times therefore cannot force the wild step ratios that a multistep scheme
/// does not survive.
struct Trajectory {
  explicit Trajectory(Stepper levels)
      : stepper(std::move(levels)), initial(content_of(stepper.slab(), shown())) {}

  /// The level that the user sees.
  [[nodiscard]] const Level& shown() const { return stepper.level(shown_slot()); }
  [[nodiscard]] const Level& newest() const { return stepper.level(history.slots[0]); }
  [[nodiscard]] Slots held() const { return history.all() | slot_bit(aside); }

  /// Returns the slot of the new level. A step that is `certain` to be kept overwrites the level
  /// that it makes needless.
  int take(const Recipe& recipe, const Span& span, const Leg& leg, bool certain) {
    const int oldest = history.size == recipe.depth ? history.slots[recipe.depth - 1] : no_slot;
    const int needless = leg.is_aside ? aside : oldest;
    const PerWall<double> net = newest().net;
    const int slot = step(recipe, history, span, held(), certain ? needless : no_slot);
    // A wall's current is what its cell gained over dt, which is all rounding if dt is tiny.
    if (span.dt < 1e-7 * history.gaps[0]) stepper.claim(slot).net = net;
    return slot;
  }

  void keep(int slot, const Leg& leg, int depth) {
    aside = leg.is_aside ? slot : no_slot;
    if (!leg.is_aside) history.push(slot, leg.dt, depth);
  }

  /// Forgets all but the level that is shown, and gives that the inflow of time t.
  void restart(double t) {
    stepper.resample(shown_slot(), t);
    history = {.slots = {shown_slot()}};
    aside = no_slot;
  }

  void free_spare_levels() { stepper.keep_only(held()); }

  /// The size of the level that is shown. Only a `thorough` one looks at g, which is large.
  double size(bool thorough) {
    if (thorough) stepper.claim(shown_slot()).size = size_of(stepper.slab(), shown());
    return shown().size;
  }

  Stepper stepper;
  History history;
  int aside = no_slot;
  Content initial;

 private:
  [[nodiscard]] int shown_slot() const { return aside == no_slot ? history.slots[0] : aside; }

  int step(const Recipe& recipe, const History& from, const Span& span, Slots kept, int spare) {
    const StepTable& table = recipe.table;
    const auto same = [&](double gap) { return gap == span.dt; };
    if (table.levels == 1 || (from.size == table.levels &&
                              std::all_of(&from.gaps[0], &from.gaps[from.size - 1], same))) {
      return stepper.take({&table.rows[0], static_cast<std::size_t>(table.stages)}, from, span,
                          recipe.partition, kept, spare);
    }
    const TableRow unequal = from.bdf(span.dt);
    return stepper.take({&unequal, 1}, from, span, recipe.partition, kept, spare);
  }
};

}  // namespace micromacro::detail
