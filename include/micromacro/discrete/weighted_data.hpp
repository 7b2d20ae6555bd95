#pragma once

#include <algorithm>

#include "micromacro/discrete/forcing.hpp"

namespace micromacro::detail {

/// data(t) + sum_k weight_k data(t_k)
///
/// The data of a stage that gives old levels an implicit weight. The last few samples are kept, so
/// that the user's functions are still called once for each time.
class WeightedData {
 public:
  /// Begins a sum, for a stage that reads `levels` old ones. Any forcing of the slab is a `model`.
  void clear(const Forcing& model, int levels) {
    if (samples_.empty()) sum_ = model;
    while (samples_.count() <= levels) samples_.push_back({model});
    is_first_ = true;
  }

  /// Adds the data of time t, and returns them. They hold until the next call.
  const Forcing& add(const Slab& slab, double weight, double t) {
    auto found = std::ranges::find(samples_, t, &Sample::time);
    if (found == samples_.end()) {
      found = std::ranges::min_element(samples_, {}, &Sample::time);
      found->time = never;  // in case one of the user's functions throws
      found->forcing.update(slab, t);
      found->time = t;
    }
    accumulate(weight, found->forcing);
    is_first_ = false;
    return found->forcing;
  }

  [[nodiscard]] const Forcing& sum() const { return sum_; }

  /// For when the user's functions may have changed.
  void forget() {
    for (Sample& sample : samples_) sample.time = never;
  }

 private:
  static constexpr double never = std::numeric_limits<double>::lowest();

  struct Sample {
    Forcing forcing;
    double time = never;
  };

  /// Of all that a stage reads.
  void accumulate(double weight, const Forcing& data) {
    const auto add_to = [&]<Linear T>(T& total, const T& part) {
      total = is_first_ ? weight * part : total + weight * part;
    };
    for (const auto field : {&Forcing::source, &Forcing::micro_source, &Forcing::beam_losses}) {
      for (Index i = 0; i < (data.*field).count(); ++i) add_to((sum_.*field)[i], (data.*field)[i]);
    }
    for (Index k = 0; k < data.inflow.count(); ++k) add_to(sum_.inflow[k], data.inflow[k]);
    add_to(sum_.emission, data.emission);
    add_to(sum_.incoming, data.incoming);
    add_to(sum_.light.rates, data.light.rates);
  }

  Buffer<Sample> samples_;
  Forcing sum_;
  bool is_first_ = true;
};

}  // namespace micromacro::detail
