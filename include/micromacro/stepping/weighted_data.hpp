#pragma once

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
    if (sum_.empty()) sum_ = Buffer<Forcing>(1, model);
    if (samples_.count() <= levels) samples_ = Buffer<Sample>(levels + 1, {model});
    is_first_ = true;
  }

  /// Adds the data of time t, and returns them. They hold until the next call.
  const Forcing& add(const Discretisation& slab, double weight, double t) {
    Sample* found = samples_.data();  // that of time t, or else the oldest
    for (Sample& sample : samples_) {
      if (found->time != t && (sample.time == t || sample.time < found->time)) found = &sample;
    }
    if (found->time != t) {
      found->time = never;  // in case one of the user's functions throws
      found->forcing.update(slab, t);
      found->time = t;
    }
    sum_[0].accumulate(weight, found->forcing, std::exchange(is_first_, false));
    return found->forcing;
  }

  [[nodiscard]] const Forcing& sum() const { return sum_[0]; }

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

  Buffer<Sample> samples_;
  Buffer<Forcing> sum_;  // one, once it is needed
  bool is_first_ = true;
};

}  // namespace micromacro::detail
