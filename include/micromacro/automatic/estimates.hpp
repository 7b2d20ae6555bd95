#pragma once

#include <functional>

#include "micromacro/model/answer.hpp"

// Error bars for results of your own choice. Each function is called on the outputs of the last few
// levels, which have other meshes and ordinates; see docs/accuracy.md.
namespace micromacro {

/// Any number that the solution at the last time has.
Estimate estimate_of(const Answer& answer, const std::function<double(const Solution&)>& result);

/// The points of a curve, in order. Every level must give the same number of them.
std::vector<Estimate> curve_of(const Answer& answer,
                               const std::function<std::vector<double>(const Outputs&)>& points);

/// The largest error of a profile in each of its cells, as a field of order 1.
Field error_of(const Answer& answer, const std::function<Field(const Outputs&)>& profile);

/// That of distribution(q) at the last time. The other levels are interpolated to that ordinate.
Field distribution_error(const Answer& answer, Index q);

}  // namespace micromacro

#ifndef MICROMACRO_COMPILED
#include "micromacro/automatic/estimates_impl.hpp"
#endif
