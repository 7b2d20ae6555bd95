#pragma once

#include <span>

#include "micromacro/model/signal.hpp"

namespace micromacro::detail {

/// s(t) = shape(t) sum of value [from < t <= until]
///
/// A strength that is constant between its jumps, or that follows a table within one box. At a jump
/// it has the value just before, as the time loop's results do.
struct Schedule {
  struct Box {
    double from, until, value;
    friend bool operator==(const Box&, const Box&) = default;
  };
  /// The part of a table that lies within the box, and its integral up to each row.
  struct Rows {
    Buffer<double> times, values, integrals;
  };

  /// A window alone has the value 1.
  explicit Schedule(const Window& on = {}, const std::optional<Tabulated>& table = {})
      : boxes{{on.from, on.until, 1}} {
    if (table) follow(*table);
  }

  explicit Schedule(const Signal& signal) {
    if (const std::optional<Tabulated>& table = table_of(signal)) {
      const auto [factor, on] = gate_of(signal);
      if (on.from >= on.until) return;
      boxes = {{on.from, on.until, factor}};
      follow(*table);
      return;
    }
    std::vector<double> starts{0};
    for (const double t : jumps_of(signal)) {
      if (t > starts.back()) starts.push_back(t);
    }
    for (std::size_t n = 0; n < starts.size(); ++n) {
      const double value = signal(starts[n]);
      require_between("the strength of a beam or a plane source", value, -1e300, 1e300);
      if (value != 0)
        boxes.push_back({starts[n], n + 1 < starts.size() ? starts[n + 1] : infinity, value});
    }
  }

  [[nodiscard]] double shape(double t) const { return table_ ? (*table_)(t) : 1; }

  double operator()(double t) const {
    for (const Box& box : boxes) {
      if ((t > box.from || (t == 0 && box.from == 0)) && t <= box.until)
        return box.value * shape(t);
    }
    return 0;
  }

  /// Its derivative just before t, without its jumps.
  [[nodiscard]] double slope(double t) const {
    if (!rows) return 0;
    const Index n = std::ranges::lower_bound(rows->times, t) - rows->times.begin();
    if (n == 0 || n == rows->times.count()) return 0;
    return boxes[0].value * (rows->values[n] - rows->values[n - 1]) /
           (rows->times[n] - rows->times[n - 1]);
  }

  /// From 0 to t.
  [[nodiscard]] double integral(double t) const {
    double total = 0;
    for (const Box& box : boxes) {
      const double end = std::min(t, box.until);
      if (end > box.from) total += box.value * (rows ? area(end) : end - box.from);
    }
    return total;
  }

  /// The times of the table's rows between those two.
  [[nodiscard]] std::span<const double> rows_between(double from, double to) const {
    if (!rows) return {};
    return {std::ranges::upper_bound(rows->times, from),
            std::ranges::upper_bound(rows->times, std::max(from, to))};
  }

  /// When it first jumps after the start; 0 if it never does.
  [[nodiscard]] double first_switch() const {
    if (boxes.empty() || boxes[0].from > 0) return boxes.empty() ? 0 : boxes[0].from;
    return is_finite(boxes[0].until) ? boxes[0].until : 0;
  }

  /// The same left on for ever, at its first value.
  void hold() {
    if (!boxes.empty()) boxes = {{0, infinity, boxes[0].value}};
  }

  friend bool operator==(const Schedule& a, const Schedule& b) {
    return a.boxes == b.boxes && a.rows == b.rows;
  }

  std::vector<Box> boxes;
  std::shared_ptr<const Rows> rows;

 private:
  void follow(const Tabulated& table) {
    table_ = table;
    const auto [from, until, value] = boxes[0];
    Rows kept;
    const auto add = [&](double t, double level) {
      const double before =
          kept.times.empty()
              ? 0
              : kept.integrals.back() + (t - kept.times.back()) * (level + kept.values.back()) / 2;
      kept.integrals.push_back(before);
      kept.times.push_back(t);
      kept.values.push_back(level);
    };
    add(from, table(from));
    for (std::size_t n = 0; n < table.times().size(); ++n) {
      if (table.times()[n] > from && table.times()[n] < until)
        add(table.times()[n], table.values()[n]);
    }
    if (is_finite(until)) add(until, table(until));
    rows = std::make_shared<const Rows>(std::move(kept));
  }

  /// That of the table, from the start of the box.
  [[nodiscard]] double area(double t) const {
    const Index n = std::ranges::upper_bound(rows->times, t) - rows->times.begin() - 1;
    return rows->integrals[n] + (t - rows->times[n]) * (rows->values[n] + shape(t)) / 2;
  }

  std::optional<Tabulated> table_;
};

}  // namespace micromacro::detail
