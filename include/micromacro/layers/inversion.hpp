#pragma once

#include <functional>
#include <map>

#include "micromacro/layers/bromwich.hpp"
#include "micromacro/layers/staircase.hpp"
#include "micromacro/layers/transforms.hpp"

namespace micromacro::detail {

/// The Readings of a transient.
struct ReadingsInTime {
  /// At each output time, from Readings::leaving to before Readings::faces.
  Buffer<Buffer<double>> curves;
  /// All of them at the last time; and their integrals since the start, to before the density.
  Buffer<double> last, integrals;
  /// For each time and wall, the sum of the sizes of the terms that make up what leaves.
  Buffer<FixedArray<double, 2>> sizes;
};

/// result(t) = sum over boxes of value [S(t - from) - S(t - until)],    S = inverse of H(z) / z
///
/// Readings against time, from their transforms H. Drives that switch together are solved together.
/// The lags since the jumps fall into spans that shrink by a factor of 4, and each span that is
/// needed has a BromwichLine. A late one is moved left by the decay rate, so that a tail keeps its
/// digits. It then passes the pole at 0, and inverts (H(z) - H(0)) / z. A Staircase makes a table
/// into jumps and ramps. With a `crossing`, H exp(z delay) is inverted at t - delay, which brings
/// the steep front of a transmission to where the spans are short.
class Inversion {
 public:
  /// The most spans that these times need, for the cost.
  static Index spans(const LayeredSlab& slab, const std::vector<double>& times) {
    std::vector<double> found;
    for (const Drive& drive : slab.drives) {
      // A table needs all the lags down to a small part of a row.
      const Index rows = drive.schedule.rows ? drive.schedule.rows->times.count() : 0;
      for (int span = 0; latest_of(span, 16 * static_cast<double>(rows)) > 1; ++span)
        add_once(found, span);
      for (const Schedule::Box& box : drive.schedule.boxes) {
        for (const double edge : {box.from, box.until}) {
          for (auto t = std::ranges::upper_bound(times, edge); t != times.end();) {
            const int span = span_of(*t - edge, times.back());
            if (has_begun(*t - edge, *t)) add_once(found, span);
            t = std::upper_bound(t + 1, times.end(), edge + latest_of(span, times.back()));
          }
        }
      }
    }
    return std::ssize(found) + 1;
  }

  /// Lines are moved left only if `decay` is above 0.
  Inversion(const RaySlab& slab, const std::vector<double>& times, double decay, bool with_profile)
      : slab_(slab),
        times_(times),
        decay_(decay),
        delay_(0.95 * slab.resolution.crossing),
        has_profile_(with_profile) {
    for (const Drive& drive : slab.slab.drives) {
      auto group = std::ranges::find_if(groups_, [&](const std::vector<Drive>& some) {
        return some[0].schedule == drive.schedule && is_flash(some[0]) == is_flash(drive);
      });
      if (group == groups_.end()) group = groups_.emplace(group);
      group->push_back(drive);
    }
    const Index count = std::ssize(times);
    settled_ = zero_columns(count, groups_.count());
    from_steady_ = settled_;
    for (Index group = 0; group < groups_.count(); ++group) {
      const Schedule& schedule = groups_[group][0].schedule;
      std::optional<Staircase> table;
      if (schedule.rows) table.emplace(schedule, slab.resolution.table_points);
      for (Index output = 0; output <= count; ++output) add_terms(group, output, table);
    }
  }

  /// None if it was stopped.
  std::optional<ReadingsInTime> run(const std::function<bool()>& should_stop) {
    const Readings& at = slab_.readings;
    const Index count = std::ssize(times_);
    history_ = {zero_columns((has_profile_ ? at.faces : at.density) - at.leaving, count),
                Buffer<double>(at.size), Buffer<double>(at.density),
                Buffer<FixedArray<double, 2>>(count)};
    Transforms<ComplexNumber> transforms(slab_, has_profile_);
    for (const auto& [key, terms] : terms_) {
      if (!add_span(transforms, key.first, key.second, terms, should_stop)) return {};
    }
    if (std::ranges::none_of(terms_, [](const auto& span) { return span.first.second; }))
      return std::move(history_);
    transforms.for_each(Buffer<ComplexNumber>(1),
                        [&](Index /*place*/, Adding<ComplexNumber>& steady, bool /*fine*/) {
                          for (Index group = 0; group < groups_.count(); ++group) {
                            solve(steady, group);
                            for (Index n = 0; n < count; ++n)
                              add(n, settled_[group][n] + from_steady_[group][n]);
                          }
                        });
    return std::move(history_);
  }

 private:
  /// The widths of the terms that are not boxes.
  static constexpr double jump = 0;
  static constexpr double flash = -1;
  static constexpr double ramp = -2;

  /// A box of that `width` and `value` about that long ago; or a jump by that value, a flash, or a
  /// ramp of that slope. The output after the last stands for the integrals.
  struct Term {
    Index group, output;
    double lag, width, value;
  };

  static bool is_flash(const Drive& drive) { return drive.kind == Drive::Kind::initial; }
  static bool has_begun(double lag, double t) { return lag > 4 * round_off * t; }
  static int span_of(double lag, double last) {
    return std::max(0, static_cast<int>(std::log(last / lag) / std::log(BromwichLine::span)));
  }
  static double latest_of(int span, double last) {
    return last * std::pow(BromwichLine::span, -span);
  }

  void add_terms(Index group, Index output, std::optional<Staircase>& table) {
    const bool is_integral = output == std::ssize(times_);
    const double crossing = slab_.resolution.crossing;
    const double t = (is_integral ? times_.back() : times_.begin()[output]) - crossing;
    double recent = 0;  // what the terms whose line is not moved add to the strength
    bool has_moved = false;
    const auto add_term = [&](double lag, double width, double value) {
      if (!has_begun(lag, t) || value == 0) return;
      const double inverted = lag + (crossing - delay_);
      const int span = span_of(inverted, times_.back());
      // A ramp has a double pole at 0, which no line may pass.
      const bool is_moved =
          !is_integral && width != ramp && decay_ * latest_of(span, times_.back()) > 2;
      terms_[{span, is_moved}].push_back({group, output, inverted, width, value});
      if (is_moved && width == jump) settled_[group][output] += value;
      if (!is_moved) recent += width == ramp ? value * lag : value;
      has_moved |= is_moved;
    };
    const Drive& drive = groups_[group][0];
    if (is_flash(drive)) return add_term(t, flash, 1);
    for (const auto& [from, until, value] : drive.schedule.boxes) {
      // The two jumps of a short box would cancel. It is short if Euler's sum cannot tell them
      // apart.
      if (!table && is_finite(until) && 8 * (until - from) < t - until) {
        add_term(t - std::midpoint(from, until), until - from, value);
        continue;
      }
      add_term(t - from, jump, value * drive.schedule.shape(from));
      if (is_finite(until)) add_term(t - until, jump, -value * drive.schedule.shape(until));
    }
    if (!table) return;
    const double factor = drive.schedule.boxes[0].value;
    table->for_each_term(
        t, [&](double time, double rise) { add_term(t - time, jump, factor * rise); },
        [&](double time, double slope) { add_term(t - time, ramp, factor * slope); });
    // The sum of a table's jumps has its rounding, which would stay in a tail for ever.
    if (has_moved) settled_[group][output] = drive.schedule(t * (1 - 4 * round_off)) - recent;
  }

  /// The transform of a term, but for its lag.
  static ComplexNumber transform_of(double width, ComplexNumber z) {
    if (width == flash || width == ramp) return width == flash ? 1 : 1.0 / (z * z);
    return (width == jump ? 1 : 2.0 * std::sinh(width / 2 * z)) / z;
  }

  /// Returns false if it was stopped.
  bool add_span(Transforms<ComplexNumber>& transforms, int span, bool is_moved,
                const Buffer<Term>& terms, const std::function<bool()>& should_stop) {
    const LayerResolution& chosen = slab_.resolution;
    const bool is_early = std::ranges::min(terms, {}, &Term::lag).lag < chosen.early;
    const BromwichLine line(latest_of(span, times_.back()), is_moved ? decay_ : 0,
                            is_early ? chosen.early_frequencies : chosen.frequencies,
                            chosen.aliasing);
    const Buffer<ComplexNumber> z = line.nodes();
    // The weight of each node in one output of one group.
    struct Sum {
      Index group, output;
      Buffer<ComplexNumber> weights;
    };
    Buffer<Sum> sums;
    Buffer<ComplexNumber> shape(z.count());
    for (std::optional<double> width; const Term& term : terms) {
      for (Index k = 0; k < z.count() && width != term.width; ++k)
        shape[k] = transform_of(term.width, z[k]);
      width = term.width;
      if (sums.empty() || sums.back().group != term.group || sums.back().output != term.output)
        sums.push_back({term.group, term.output, Buffer<ComplexNumber>(z.count())});
      for (Index k = 0; ComplexNumber weight : line.weights(term.lag)) {
        weight *= term.value * shape[k];
        if (term.output == std::ssize(times_)) weight /= z[k];
        if (is_moved && term.width == jump) from_steady_[term.group][term.output] -= weight.real();
        sums.back().weights[k++] += weight;
      }
    }
    const auto add_node = [&](Index k, Adding<ComplexNumber>& slab, bool /*is_subcritical*/) {
      const ComplexNumber advance = std::exp(delay_ * z[k]);
      for (Index n = 0; n < sums.count(); ++n) {
        if (n == 0 || sums[n].group != sums[n - 1].group) solve(slab, sums[n].group);
        add(sums[n].output, advance * sums[n].weights[k]);
      }
    };
    return transforms.for_each(z, add_node, should_stop);
  }

  void solve(Adding<ComplexNumber>& slab, Index group) {
    values_ = read_(slab_, slab, groups_[group]).data();
  }

  void add(Index output, ComplexNumber weight) {
    const auto add_to = [&](Buffer<double>& sums, Index first) {
      for (Index i = 0; i < sums.count(); ++i)
        sums[i] +=
            weight.real() * values_[first + i].real() - weight.imag() * values_[first + i].imag();
    };
    if (output == std::ssize(times_)) return add_to(history_.integrals, 0);
    if (output + 1 == std::ssize(times_)) add_to(history_.last, 0);
    add_to(history_.curves[output], slab_.readings.leaving);
    for (int side = 0; side < 2; ++side)
      history_.sizes[output][side] +=
          std::abs((weight * values_[slab_.readings.leaving + side]).real());
  }

  const RaySlab& slab_;
  const std::vector<double>& times_;
  double decay_;
  double delay_;  // any nearer to the whole crossing, and H would underflow on the shortest span
  bool has_profile_;
  Buffer<std::vector<Drive>> groups_;
  /// By their span, and whether its line is moved. They are in the order of their groups.
  std::map<std::pair<int, bool>, Buffer<Term>> terms_;
  /// The weight of H(0) in each output of each group: the jumps, which cancel exactly when the data
  /// are off again, and what the lines take of them.
  Columns settled_, from_steady_;
  Reader<ComplexNumber> read_;
  const ComplexNumber* values_ = nullptr;
  ReadingsInTime history_;
};

/// Far behind the front of a pulse, moving the line left loses the digits that it wins in a tail.
/// So for `relative` digits both lines are summed, and each current is taken from that with the
/// smaller terms.
inline std::optional<ReadingsInTime> history_of(const RaySlab& slab,
                                                const std::vector<double>& times, bool relative,
                                                const std::function<bool()>& should_stop) {
  const double decay = decay_rate(slab, times.back());
  std::optional<ReadingsInTime> history =
      Inversion(slab, times, decay, slab.subdivision.points > 0).run(should_stop);
  if (!history || !relative || decay * times.back() <= 2) return history;
  const std::optional<ReadingsInTime> plain = Inversion(slab, times, 0, false).run(should_stop);
  if (!plain) return {};
  for (Index n = 0; n < history->curves.count(); ++n) {
    for (int side = 0; side < 2; ++side) {
      if (!(plain->sizes[n][side] < history->sizes[n][side])) continue;
      // The current and its derivatives.
      for (Index i = side; i < plain->curves[n].count(); i += 2)
        history->curves[n][i] = plain->curves[n][i];
    }
  }
  return history;
}

}  // namespace micromacro::detail
