#pragma once

#include "micromacro/model/problem.hpp"

namespace micromacro::detail {

class Forcing;

/// A value for the left wall, [0], and one for the right, [1].
template <std::semiregular T>
using PerWall = FixedArray<T, 2>;

/// The direction that points into the slab.
constexpr double inward(int side) { return side == 0 ? 1 : -1; }

/// The currents <v f> that no ordinate carries, each for both walls. `unspent` is what has entered
/// uncollided by that wall, less what of it leaves or collides.
enum class Account : int { specular, direct, arriving, gain, unspent };
using Accounts = FixedArray<double, 10>;
constexpr int place_of(Account account, int side) { return 2 * static_cast<int>(account) + side; }

/// Tallies the direct and the specularly reflected particles at one time.
struct UncollidedTally {
  Accounts rates{};
  PerWall<double>
      in_flight{};  // epsilon times the integral of rho, by the wall that they came from
  double time = 0;
};

/// The modes of rho and of <v g>, a column for each cell. Both are empty if they are 0.
struct Moments {
  Eigen::MatrixXd density, current;
};

/// f = f_uncollided + f_ordinates
///
/// Particles that are followed exactly until they first collide. The stages see them only as a
/// source in a Forcing, each of which samples a copy of its own.
class Uncollided {
 public:
  virtual ~Uncollided() = default;
  [[nodiscard]] virtual std::unique_ptr<Uncollided> clone() const = 0;

  /// Adds them to the tally, the inflow and the losses of a forcing, at its time. Returns whether
  /// their first-collision source has changed, which add_source() then adds too.
  virtual bool sample(const Discretisation& slab, Forcing& forcing) = 0;
  virtual void add_source(const Discretisation& slab, Forcing& forcing) const = 0;

  /// The current of them that passes each wall inward.
  [[nodiscard]] virtual PerWall<double> entering(const Discretisation& slab, double t) const = 0;
  [[nodiscard]] virtual Moments moments(const Discretisation& slab, double t) const = 0;
  /// Adds the times at which a jump in their strength reaches a wall or an interface.
  virtual void add_arrivals(const Problem& problem, std::vector<double>& breakpoints) const = 0;
  /// Adds what results and files need to know of them.
  virtual void describe(const Problem& problem, Metadata& metadata) const = 0;
};

}  // namespace micromacro::detail
