#pragma once

#include "micromacro/core/complex_lanes.hpp"

namespace micromacro::detail {

/// The resolvents of the last few sizes of step. An output step, a check in two halves and a
/// rejected step all return to a size that was in use just before.
template <std::movable Factors, RealOrComplex Scalar>
class ResolventCache {
 public:
  /// The result holds until the next call.
  template <class Subject>
    requires requires(Factors factors, Subject subject, Scalar z) { factors.factor(subject, z); }
  Factors& at(const Subject& subject, Scalar z) {
    auto found = std::ranges::find(entries_, std::optional(z), &Entry::z);
    if (found == entries_.end()) {
      if (has_room()) entries_.emplace_back();
      found = std::ranges::min_element(entries_, {}, &Entry::last_use);
      found->z.reset();
      found->resolvent.factor(subject, z);
      found->z = z;
    }
    found->last_use = ++uses_;
    return found->resolvent;
  }

  /// Says how many of these the coming step takes. Those of a scheme that has ended are freed.
  void set_poles(Index count) {
    poles_ = count;
    if (count == 0) entries_.clear();
  }

 private:
  /// The usual step, its half and one other. Both limits affect only the cost.
  static constexpr Index most_sizes = 3;
  /// Only a slab whose factors are small keeps spare ones. The figure is not critical.
  static constexpr Index spare_bytes = Index{128} << 20;

  struct Entry {
    std::optional<Scalar> z;
    std::int64_t last_use = 0;
    Factors resolvent;
  };

  [[nodiscard]] bool has_room() const {
    if (entries_.count() < poles_) return true;
    const Index spare = entries_.count() + 1 - poles_;
    return entries_.count() < most_sizes * poles_ &&
           entries_[0].resolvent.bytes() <= spare_bytes / spare;
  }

  Buffer<Entry> entries_;
  Index poles_ = 1;
  std::int64_t uses_ = 0;
};

}  // namespace micromacro::detail
