#pragma once

#include "micromacro/model/signal.hpp"

namespace micromacro::detail {

/// s(t) = sum of value [from < t <= until]
///
/// A strength that is constant between its jumps. At a jump it has the value just before, as the
/// time loop's results do.
struct Schedule {
  struct Box {
    double from, until, value;

    friend bool operator==(const Box&, const Box&) = default;
  };

  /// A window alone has the value 1.
  explicit Schedule(const Window& on = {}) : boxes{{on.from, on.until, 1}} {}
  explicit Schedule(const Signal& signal) {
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

  double operator()(double t) const {
    for (const Box& box : boxes) {
      if ((t > box.from || (t == 0 && box.from == 0)) && t <= box.until) return box.value;
    }
    return 0;
  }

  /// From 0 to t.
  [[nodiscard]] double integral(double t) const {
    double total = 0;
    for (const Box& box : boxes)
      total += box.value * std::max(std::min(t, box.until) - box.from, 0.0);
    return total;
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

  friend bool operator==(const Schedule&, const Schedule&) = default;

  std::vector<Box> boxes;
};

}  // namespace micromacro::detail
