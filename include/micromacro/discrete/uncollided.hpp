#pragma once

#include "micromacro/model/problem.hpp"

namespace micromacro::detail {

class Forcing;

/// A value for the left wall, [0], and one for the right, [1].
template <std::semiregular T>
using PerWall = FixedArray<T, 2>;

/// The direction that points into the slab.
constexpr double inward(int side) { return side == 0 ? 1 : -1; }

/// Uncollided particles are known by their origin: the wall that they came by, or this.
inline constexpr int from_within = 2;
/// The share of them that the rules in x and mu may misjudge.
inline constexpr double uncollided_accuracy = 1e-7;

/// The currents <v f> that no ordinate carries, each for both walls. `unspent` is for each origin:
/// what has come from there, less what of it leaves or collides.
enum class Account : int { specular, direct, arriving, gain, unspent };
using Accounts = FixedArray<double, 11>;
constexpr int place_of(Account account, int side) { return 2 * static_cast<int>(account) + side; }

/// Tallies the uncollided and the specularly reflected particles at one time.
struct UncollidedTally {
  /// Books the current that falls on wall s from outside, and that which arrives from within. The
  /// share `passing` of either passes its surface.
  void book(int s, int origin, const Surface& surface, double passing, double falling,
            double arriving) {
    const double gain = passing * falling - (surface.albedo + passing) * arriving;
    rates[place_of(Account::specular, s)] += (1 - surface.albedo - passing) * falling;
    rates[place_of(Account::arriving, s)] += arriving;
    rates[place_of(Account::gain, s)] += gain;
    rates[place_of(Account::unspent, origin)] += gain;
  }

  [[nodiscard]] double all_in_flight() const {
    return std::abs(in_flight[0]) + std::abs(in_flight[1]) + std::abs(in_flight[from_within]);
  }

  Accounts rates{};
  FixedArray<double, 3> in_flight{};  // epsilon times the integral of rho, by their origin
  double time = 0;
};

/// f = f_uncollided + f_ordinates
///
/// Particles that are followed exactly until they first collide. The stages see them only as a
/// source in a Forcing, each of which samples a copy of its own.
class Uncollided {
 public:
  virtual ~Uncollided() = default;
  [[nodiscard]] virtual std::unique_ptr<Uncollided> clone() const = 0;

  /// Adds them to the tally, the incoming currents and the losses of a forcing, at its time.
  /// Returns whether their first-collision source has changed, which add_source() then adds too.
  virtual bool sample(const Discretisation& slab, Forcing& forcing) = 0;
  virtual void add_source(const Discretisation& slab, Forcing& forcing) const = 0;

  /// The current of them that passes each wall inward.
  [[nodiscard]] virtual PerWall<double> entering(const Discretisation& slab, double t) const = 0;
  virtual void add_moments(const Discretisation& slab, double t, Moments& sum) const = 0;
  /// Adds the times at which a jump in their strength reaches a wall or an interface.
  virtual void add_arrivals(const Problem& problem, std::vector<double>& breakpoints) const = 0;
  /// Adds what results and files need to know of them.
  virtual void describe(const Problem& problem, Metadata& metadata) const = 0;
};

}  // namespace micromacro::detail
