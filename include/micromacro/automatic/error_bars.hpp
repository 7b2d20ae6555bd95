#pragma once

#include "micromacro/automatic/quantities.hpp"

namespace micromacro::detail {

/// error = 2 difference / (gain - 1), with the gain held between 1.5 and 2
///
/// The errors of the newest of a series of solves, from its difference to the one before. If each
/// solve divides the error by `gain`, the rest of the series adds up to difference / (gain - 1).
/// The factor 2 and the bounds on the gain are margins that were set by hand; docs/verification.md
/// says how often they fall short.
struct ErrorBars {
  Quantities errors;
  /// By how much the differences of each kind last fell.
  FixedArray<double, Quantities::kinds> gains{};

  /// Until there are two differences the gain is taken to be poor. Two levels can agree by chance,
  /// so a difference that falls by more than `most` counts as having fallen by that.
  void add(Quantities differences, const Scales& scales, double most) {
    const auto before = worst_shares(last_, scales.shared);
    for (Index i = 0; i < last_.count(); ++i)
      differences[i] = std::max(differences[i], std::min(last_[i], scales.sizes[i]) / most);
    const auto worst = worst_shares(differences, scales.shared);
    for (int n = 0; n < Quantities::kinds; ++n)
      gains[n] = last_.empty() || worst[n] == 0 ? 1.5 : before[n] / worst[n];
    errors = last_ = differences;
    for (Index i = 0; i < differences.count(); ++i) {
      const int n = Quantities::kind(i);
      // One result may agree by chance, so each takes its share of the worst of its kind.
      const double difference =
          std::max(differences[i], worst[n] * std::min(scales.sizes[i], scales.shared[i]));
      errors[i] = 2 * difference / std::clamp(gains[n] - 1, 0.5, 1.0) + scales.noise[i];
    }
  }

 private:
  Quantities last_;
};

inline bool is_all_finite(const Outputs& run) {
  const auto has_profiles = [](const Frame& frame) {
    return is_finite(frame.density.coefficients().sum() + frame.current.coefficients().sum());
  };
  const auto has_currents = [](const WallRecord& walls) {
    return is_finite(walls.left.outgoing + walls.right.outgoing);
  };
  return std::ranges::all_of(run.frames, has_profiles) &&
         std::ranges::all_of(run.walls, has_currents) &&
         std::ranges::all_of(quantities_of(run, run.last->tally()), is_finite);
}

inline Answer answer_of(const Outputs& run, const Quantities& errors, const Scales& scales) {
  const Tally tally = run.last->tally();
  const Quantities values = quantities_of(run, tally);
  const auto estimate = [&](Index i) { return Estimate{values[i], errors[i]}; };
  Answer answer;
  if (tally.reflectance()) {
    answer.reflectance = estimate(Quantities::reflectance);
    answer.transmittance = estimate(Quantities::transmittance);
  }
  if (data_of(*run.last).eigenvalue) answer.eigenvalue = estimate(Quantities::eigenvalue);
  answer.outgoing = {estimate(Quantities::left_outgoing), estimate(Quantities::right_outgoing)};
  for (Index i = Quantities::first_layer; i < values.count(); ++i) {
    const bool is_layer = answer.absorbed.size() < tally.absorbed.size();
    (is_layer ? answer.absorbed : answer.quantities).push_back(estimate(i));
  }
  answer.outputs = run;
  answer.current_errors = {errors[Quantities::left_current], errors[Quantities::right_current]};
  answer.leaving_error = errors[Quantities::leaving];
  answer.density_error = worst_shares(errors, scales.shared)[Quantities::profile];
  return answer;
}

inline std::string shortfall_of(const FixedArray<double, Quantities::kinds>& errors,
                                const Answer& answer, double accuracy) {
  constexpr FixedArray<const char*, Quantities::kinds> names{"the density", "the wall currents",
                                                             "what leaves or is absorbed"};
  std::string list;
  for (int n = 0; n < Quantities::kinds; ++n) {
    const double error = n == Quantities::profile ? answer.density_error : errors[n];
    if (errors[n] > accuracy)
      list += text({list.empty() ? "" : ", ", FormatArg(error, 2), " in ",
                    n == Quantities::tallies && answer.eigenvalue ? "the eigenvalue, or " : "",
                    n == Quantities::tallies && !answer.quantities.empty()
                        ? "the model's quantities, or "
                        : "",
                    names[n]});
  }
  return text({"the accuracy ", accuracy, " is not met: the error is ", list, ". "});
}

}  // namespace micromacro::detail
