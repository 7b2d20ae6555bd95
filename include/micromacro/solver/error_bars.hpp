#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "micromacro/solver/comparison.hpp"

namespace micromacro::detail {

/// error = 2 gap / (gain - 1), with the gain held between 1.5 and 2
///
/// The errors of the newest of a series of solves, from its gap to the one before. If each solve
/// divides the error by `gain`, the rest of the series adds up to gap / (gain - 1).
struct ErrorBars {
  Figures errors;
  /// By how much the gaps of each group last fell.
  Small<double, Figures::groups> gains{};

  /// Until there are two gaps the gain is taken to be poor. One above the `most` is not believed.
  void add(Figures gaps, const Scales& scales, double most) {
    const auto before = worst_shares(gaps_, scales.shared);
    for (Index i = 0; i < gaps_.count(); ++i)
      gaps[i] = std::max(gaps[i], std::min(gaps_[i], scales.sizes[i]) / most);
    const auto worst = worst_shares(gaps, scales.shared);
    for (int n = 0; n < Figures::groups; ++n)
      gains[n] = gaps_.empty() || worst[n] == 0 ? 1.5 : before[n] / worst[n];
    errors = gaps_ = gaps;
    for (Index i = 0; i < gaps.count(); ++i) {
      const int n = Figures::group(i);
      // One result may agree by chance, so each takes its share of the worst of its kind.
      const double gap = std::max(gaps[i], worst[n] * std::min(scales.sizes[i], scales.shared[i]));
      errors[i] = 2 * gap / std::clamp(gains[n] - 1, 0.5, 1.0) + scales.noise[i];
    }
  }

 private:
  Figures gaps_;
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
         std::ranges::all_of(figures_of(*run.last, run.last->tally()), is_finite);
}

inline Answer answer_of(const Outputs& run, const Figures& errors, const Scales& scales) {
  const Tally tally = run.last->tally();
  const Figures values = figures_of(*run.last, tally);
  const auto estimate = [&](Index i) { return Estimate{values[i], errors[i]}; };
  Answer answer;
  if (tally.reflectance()) {
    answer.reflectance = estimate(Figures::reflectance);
    answer.transmittance = estimate(Figures::transmittance);
  }
  if (data_of(*run.last).eigenvalue) answer.eigenvalue = estimate(Figures::eigenvalue);
  answer.outgoing = {estimate(Figures::left_outgoing), estimate(Figures::right_outgoing)};
  for (Index i = Figures::first_layer; i < values.count(); ++i)
    answer.absorbed.push_back(estimate(i));
  answer.outputs = run;
  answer.current_errors = {errors[Figures::left_current], errors[Figures::right_current]};
  answer.leaving_error = errors[Figures::leaving];
  answer.density_error = worst_shares(errors, scales.shared)[Figures::profile];
  return answer;
}

inline std::string shortfall_of(const Small<double, Figures::groups>& errors, const Answer& answer,
                                double accuracy) {
  constexpr Small<const char*, Figures::groups> names{"the density", "the wall currents",
                                                      "what leaves or is absorbed"};
  std::string list;
  for (int n = 0; n < Figures::groups; ++n) {
    const double error = n == Figures::profile ? answer.density_error : errors[n];
    if (errors[n] > accuracy)
      list +=
          text({list.empty() ? "" : ", ", Piece(error, 2), " in ",
                n == Figures::tallies && answer.eigenvalue ? "the eigenvalue, or " : "", names[n]});
  }
  return text({"the accuracy ", accuracy, " is not met: the error is ", list, ". "});
}

}  // namespace micromacro::detail
