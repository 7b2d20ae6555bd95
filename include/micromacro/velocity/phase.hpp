#pragma once

#include "micromacro/core/buffer.hpp"
#include "micromacro/core/errors.hpp"
#include "micromacro/velocity/rounding.hpp"

namespace micromacro {

/// p(cos theta) = sum_l (2l + 1) chi_l P_l(cos theta),    chi_0 = 1
///
/// How a collision turns a particle. By default it is isotropic; the functions below make others.
class Phase {
 public:
  /// chi_l. chi_1 is the anisotropy g, the mean cosine of the turn.
  [[nodiscard]] double moment(Index l) const {
    detail::require_between("phase: l", l, 0, std::numeric_limits<Index>::max());
    return l < std::ssize(moments_) ? moments_.begin()[l] : std::pow(ratio_, l);
  }

  /// The number of moments before all are 0 but for rounding.
  [[nodiscard]] Index size() const {
    if (ratio_ == 0) return std::max<Index>(std::ssize(moments_), 1);
    return 2 + static_cast<Index>(std::min(-37 / std::log(std::abs(ratio_)), 1e9));
  }

  [[nodiscard]] bool is_isotropic() const { return size() == 1; }

  friend bool operator==(const Phase&, const Phase&) = default;

  /// For the library's own use: chi_0 to before chi_count.
  friend detail::Buffer<double> first_moments(const Phase& phase, Index count) {
    detail::Buffer<double> moments(count);
    std::copy_n(phase.moments_.begin(), std::min(count, std::ssize(phase.moments_)),
                moments.begin());
    for (Index l = 0; l < count && phase.moments_.empty(); ++l)
      moments[l] = l == 0 ? 1 : moments[l - 1] * phase.ratio_;
    return moments;
  }
  /// Likewise: their derivatives with respect to g. Of a table of moments, chi_1 alone changes.
  friend detail::Buffer<double> moment_derivatives(const Phase& phase, Index count) {
    detail::Buffer<double> slopes(count);
    double power = 1;
    for (Index l = 1; l < count; ++l, power *= phase.ratio_)
      slopes[l] = static_cast<double>(l) * power;
    return slopes;
  }

 private:
  friend Phase henyey_greenstein(double anisotropy);
  friend Phase legendre_moments(std::vector<double> moments);

  std::vector<double> moments_;
  double ratio_ = 0;
};

/// chi_l = g^l: forward for g > 0, and backward for g < 0.
inline Phase henyey_greenstein(double anisotropy) {
  if (detail::is_nan(anisotropy) || std::abs(anisotropy) >= 1) {
    detail::refuse(
        {"anisotropy = ", anisotropy, " is not allowed: it must be above -1 and below 1"});
  }
  Phase phase;
  phase.ratio_ = anisotropy;
  return phase;
}

/// chi_0 = 1, chi_1, ..., without the factors 2l + 1 that some tables include. If chi_0 is 1 to
/// five places, as in a rounded table, all are divided by it.
inline Phase legendre_moments(std::vector<double> moments) {
  if (moments.empty() || detail::is_nan(moments[0]) || std::abs(moments[0] - 1) > 1e-5) {
    detail::refuse({"moments[0] = ", moments.empty() ? detail::FormatArg("nothing") : moments[0],
                    " is not allowed: the moments must begin with chi_0 = 1"});
  }
  for (std::size_t l = 1; l < moments.size(); ++l) {
    const double given = moments[l];
    moments[l] = snap_to_range(given / moments[0], -1, 1);
    if (l == 1 ? std::abs(moments[l]) < 1 : std::abs(moments[l]) <= 1) continue;
    detail::refuse({"moments[", l, "] = ", given, " is not allowed: it must be ",
                    l == 1 ? "above -1 and below 1" : "from -1 to 1",
                    ". If the table includes the factors 2l + 1, divide by them"});
  }
  moments[0] = 1;
  while (moments.back() == 0) moments.pop_back();
  Phase phase;
  if (moments.size() > 1) phase.moments_ = std::move(moments);
  return phase;
}

/// p = 3 (1 + cos^2 theta) / 4.
inline Phase rayleigh() { return legendre_moments({1, 0, 0.1}); }

}  // namespace micromacro
