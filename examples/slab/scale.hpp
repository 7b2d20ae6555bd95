#pragma once

#include "common.hpp"
#include "support/figure.hpp"

// The thresholds here, as in all the pictures, are matters of taste, and change no number.
namespace slab {

using support::Panel;
using support::Series;
using support::Style;

/// How far down the values of a panel mean anything.
struct Floors {
  /// The least value on a log axis.
  double faintest;
  /// The least range of a linear axis, which keeps rounding from filling it.
  double noise = 0;
  /// Whether any value that a linear axis would flatten calls for a log axis, as in a spectrum.
  bool each_counts = false;
};

inline bool is_map(const Series& series) { return series.style == Style::map; }

inline bool is_noise(const Series& series, std::size_t i) {
  return !series.errors.empty() &&
         is_noise({(is_map(series) ? series.z : series.y)[i], series.errors[i]});
}

/// Takes out the values that are below an error of over `visible`. With `shows_them`, one grey
/// curve has those of all the others.
inline void remove_noise(Panel& panel, double visible, bool shows_them) {
  Series noise{"noise", Style::noise};
  for (Series& series : panel.series) {
    std::vector<double>& values = is_map(series) ? series.z : series.y;
    for (std::size_t i = 0; i < values.size(); ++i) {
      const bool goes = is_noise(series, i) && series.errors[i] > visible;
      if (shows_them) noise.add(series.x[i], goes ? values[i] : NAN);
      if (goes) values[i] = NAN;
    }
    if (shows_them) noise.add(series.x.back(), NAN);
  }
  if (!std::ranges::all_of(noise.y, [](double y) { return std::isnan(y); }))
    panel.series.push_back(noise);
}

struct Spread {
  double least = HUGE_VAL;
  double most = -HUGE_VAL;
  double faintest = HUGE_VAL;  // the least magnitude above the floor
  double seen = 0;             // the length of the curves above it
  double faint = 0;            // and of those, the part that a linear axis would flatten

  [[nodiscard]] double top() const { return std::max(-least, most); }
};

inline Spread spread_of(const Panel& panel, double floor) {
  Spread spread;
  for (const Series& series : panel.series) {
    const auto [least, most] = std::ranges::minmax(is_map(series) ? series.z : series.y);
    spread.least = std::min(spread.least, least);
    spread.most = std::max(spread.most, most);
  }
  for (const Series& series : panel.series) {
    const std::vector<double>& values = is_map(series) ? series.z : series.y;
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double size = std::abs(values[i]);
      if (size <= floor || is_noise(series, i)) continue;
      double length = 1;  // of a pixel
      if (!is_map(series)) length = i == 0 ? 0 : std::max(series.x[i] - series.x[i - 1], 0.0);
      spread.faintest = std::min(spread.faintest, size);
      spread.seen += length;
      if (size < 3e-3 * spread.top()) spread.faint += length;
    }
  }
  return spread;
}

/// Chooses the axis of a panel's values: a log axis if much of it lies decades below the largest.
/// Values that are `signed_by_nature` are then drawn as magnitudes. Noise is left off a log axis,
/// and is grey where a linear one would show it.
inline void fit_scale(Panel& panel, const Floors& floors, bool signed_by_nature = false) {
  const Spread spread = spread_of(panel, floors.faintest);
  const bool is_colour = is_map(panel.series.front());
  const char* axis = is_colour ? "cb" : "y";
  const bool is_negative = spread.least < -0.01 * spread.top();
  const bool is_faint = floors.each_counts ? spread.faintest < 0.03 * spread.top()
                                           : spread.faint > 0.25 * spread.seen;
  const bool is_log = is_faint && spread.top() > floors.noise && (signed_by_nature || !is_negative);
  // There is room at the top for the names of the layers.
  const double room = is_colour ? 0 : panel.bands.empty() ? 0.05 : 0.12;
  double from = spread.least;
  double to = spread.most;
  if (is_log) {
    from = spread.faintest / (floors.each_counts ? 2 : 1);
    to = spread.top() * std::pow(spread.top() / from, room);
    remove_noise(panel, 0, false);
    for (Series& series : panel.series) {
      for (double& value : is_colour ? series.z : series.y)
        value = std::max(signed_by_nature ? std::abs(value) : value, from / 10);
    }
    if (signed_by_nature && is_negative) panel.y_label = '|' + panel.y_label + '|';
  } else {
    const double flat = std::max({1e-6 * spread.top(), floors.noise, 1e-290});
    double margin = is_colour ? 0 : 0.03 * (to - from);
    if (to - from <= flat)
      margin = spread.top() > flat ? 0.1 * spread.top() : floors.noise > 0 ? flat : 1;
    to += std::max(margin, room * (to - from));
    from -= margin;
    remove_noise(panel, 0.01 * (to - from), !is_colour);
  }
  panel.settings +=
      text({"; ", is_log ? "set" : "unset", " logscale ", axis, "; set format ", axis,
            is_log ? " '10^{%L}'" : " '%.9g'", "; set ", axis, "range [", from, ":", to, "]"});
}

}  // namespace slab
