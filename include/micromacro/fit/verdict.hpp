#pragma once

#include "micromacro/fit/result.hpp"

// What speaks against a fit. The thresholds are round figures; docs/fitting.md states them.
namespace micromacro::detail {

/// The share of a standard error up to which that of the solves adds only 2% to it.
inline constexpr double negligible_share = 0.2;

/// `sizes` has the change in each parameter that counts as a large one.
inline void warn_of_open_values(const std::vector<double>& sizes, Fit& fit) {
  const std::vector<FittedValue>& all = fit.parameters;
  const auto share = [&](Index i) { return all.begin()[i].error / sizes.begin()[i]; };
  const auto correlation = [&](Index i, Index j) { return std::abs(fit.correlations(i, j)); };
  std::vector<bool> is_named(all.size());
  for (Index i = 0; i < std::ssize(all); ++i) {
    if (is_named.begin()[i]) continue;
    std::string partners;
    double closest = 0;
    for (Index j = 0; j < std::ssize(all); ++j) {
      const bool are_open = !is_finite(share(i)) && !is_finite(share(j));
      const double least = are_open ? 0.1 : share(i) > 0.5 ? 0.95 : 0.999;
      if (j == i || std::min(share(i), share(j)) <= 0.05 || correlation(i, j) <= least) continue;
      partners += text({partners.empty() ? "" : " and ", all.begin()[j].name});
      closest = correlation(i, j) > std::abs(closest) ? fit.correlations(i, j) : closest;
      is_named.begin()[j] = true;
    }
    const FittedValue& one = all.begin()[i];
    if (!partners.empty()) {
      fit.warnings.push_back(text(
          {"the data cannot tell ", one.name, " from ", partners, ": the correlation is ",
           FormatArg(closest, 6), ". Hold one of them fixed, or add another kind of measurement"}));
    } else if (share(i) > 0.5) {
      fit.warnings.push_back(text({"the data do not determine ", one.name, ": it is ",
                                   FormatArg(one.value, 3), " +- ", FormatArg(one.error, 2)}));
    }
  }
}

inline void add_warnings(const std::vector<double>& sizes, bool is_resolved, int budget, Fit& fit) {
  if (!fit.has_converged) {
    fit.warnings.push_back(
        text({"the fit did not converge: after ", fit.evaluations, " evaluations ",
              fit.evaluations >= budget ? "the budget is spent" : "no step makes chi^2 smaller",
              ". Start nearer to the answer, or fit fewer unknowns"}));
  }
  warn_of_open_values(sizes, fit);
  for (const FittedValue& one : fit.parameters) {
    if (!one.is_at_bound) continue;
    fit.warnings.push_back(text({one.name, " has stopped at its bound of ", FormatArg(one.value, 6),
                                 ". The errors are those that the fit would have without it"}));
  }
  // Four standard deviations of chi^2, and three of one value.
  const auto freedom = static_cast<double>(std::max<Index>(fit.degrees_of_freedom, 0));
  if (fit.chi_squared > freedom + 4 * std::sqrt(2 * freedom) + 9) {
    fit.warnings.push_back(
        text({"chi^2 = ", FormatArg(fit.chi_squared, 4), " is too large for ", freedom,
              " degrees of freedom: the model does not explain the data, or their errors are too ",
              "small, or this is not the best minimum. The standard errors are then too small"}));
  }
  if (fit.has_converged && !is_resolved) {
    fit.warnings.emplace_back(
        "the errors of the solves are not small beside those of the data, and are part of the "
        "standard errors. Raise the effort, or leave out the times near a sharp front");
  }
}

}  // namespace micromacro::detail
