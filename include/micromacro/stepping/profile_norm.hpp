#pragma once

#include "micromacro/stepping/error_vector.hpp"

namespace micromacro::detail {

/// A profile under this share of the most that the slab has held counts as nothing, or the steps
/// would follow an exponential decay down to underflow. For a T^4 it is 1e-8 in T.
inline constexpr double negligible_profile = 1e-32;

/// A cell keeps only about half of its digits if its opacity varies widely.
inline constexpr double least_local_tolerance = 1e-8;

/// Turns the size of a profile in each cell into the scale of its errors there: the largest of the
/// cell and its two neighbours, so that the foot of a front is judged by the front. What is
/// under 1e-16 of the largest may be the rounding of that.
inline void spread_to_scales(Buffer<double>& sizes, double floor) {
  floor = std::max({floor, 1e-16 * std::ranges::max(sizes), 1e-280});
  double before = 0;
  for (Index j = 0; j < sizes.count(); ++j) {
    const double after = sizes[std::min(j + 1, sizes.count() - 1)];
    before = std::exchange(sizes[j], std::max({before, sizes[j], after, floor}));
  }
}

/// |d| = max( integral |d| / integral |u|,  share * max_j mean_j |d| / scale_j ) / power
///
/// The size of an error d in the profiles u alone, as a share of what u^(1 / power) is now. The
/// norm of a whole level sees neither a profile that is small beside rho, nor one that is wrong in
/// a few thin cells, and in a nonlinear slab such an error may never fade.
class ProfileNorm {
 public:
  explicit ProfileNorm(const Discretisation& slab)
      : modes_(further_modes(slab)),
        stride_(slab.order + 2 + modes_),
        power_(slab.physics->profile_power),
        scales_(slab.layout.cells()),
        local_(slab.layout.rows()) {}

  /// Takes u from a level. `most` is the largest norm that any level has had.
  void set_scales(const Discretisation& slab, const ErrorVector& level, double most, double share) {
    const Mesh& mesh = slab.problem.mesh;
    const double floor = negligible_profile * most;
    size_ = std::max(floor, 1e-280);
    slab.layout.for_each_cell([&](Index j, Place at) {
      const double size = get(in_row(at.row, level, nullptr, nullptr, 0), at.lane);
      size_ += size;
      scales_[j] = size / mesh.width(slab.cell(j));
    });
    spread_to_scales(scales_, floor / mesh.length());
    slab.layout.for_each_cell([&](Index j, Place at) {
      set(local_[at.row], at.lane, share / scales_[j] / mesh.width(slab.cell(j)));
    });
  }

  /// Of a - sum_k weights[k] others[k].
  double operator()(const ErrorVector& a, const ErrorVector* others, const double* weights,
                    int count) const {
    Lanes total{};
    Largest worst;
    for (Index row = 0; row < local_.count(); ++row) {
      const Lanes part = in_row(row, a, others, weights, count);
      total += part;
      worst.add(local_[row] * part);
    }
    return std::max(sum(total) / size_, worst.value()) / power_;
  }

 private:
  [[nodiscard]] Lanes in_row(Index row, const ErrorVector& a, const ErrorVector* others,
                             const double* weights, int count) const {
    const Index end = (row + 1) * stride_;
    return distance_within(end - modes_, end, a, others, weights, count);
  }

  Index modes_, stride_;
  double power_;
  double size_ = 0;
  Buffer<double> scales_;
  Buffer<Lanes> local_;  // share / (scale_j h_j)
};

}  // namespace micromacro::detail
