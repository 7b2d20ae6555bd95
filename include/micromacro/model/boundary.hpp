#pragma once

#include <cstdint>
#include <functional>
#include <utility>

#include "micromacro/model/coefficients.hpp"

namespace micromacro {

enum class Side : std::uint8_t { left, right };

/// How an inflow enters the discrete equations; see docs/walls.md.
enum class Wall : std::uint8_t {
  upwind,      ///< The kinetic upwind flux on f.
  close_loop,  ///< The treatment that the paper uses.
  half_space,  ///< Upwind, corrected for a boundary layer that the wall cell cannot resolve.
};

/// f(v, t) on the entering ordinates, given as a number, f(v) or f(v, t). v is signed: it is
/// negative at the right wall.
class Inflow {
 public:
  Inflow(double value) : value_(value) {}

  template <RealFunction<double> F>
  Inflow(F f)
      : function_([f = detail::callable("inflow", std::move(f))](
                      double v, double) mutable -> double { return f(v); }) {}

  template <RealFunction<double, double> F>
  Inflow(F f) : function_(detail::callable("inflow", std::move(f))), depends_on_time_(true) {}

  double operator()(double v, double t) const { return function_ ? function_(v, t) : value_; }
  [[nodiscard]] bool is_constant() const { return !function_; }
  [[nodiscard]] bool depends_on_time() const { return depends_on_time_; }

 private:
  double value_ = 0;
  std::function<double(double, double)> function_;
  bool depends_on_time_ = false;
};

/// What one end of the slab does. Make one with the functions below.
struct Boundary {
  enum class Kind : std::uint8_t { periodic, reflective, open };
  Kind kind = Kind::periodic;
  Inflow data = 0.0;
  Wall wall = Wall::upwind;
  /// Whether `data` is the current of an isotropic inflow, in place of its f.
  bool is_current = false;
};

inline Boundary periodic() { return {}; }
/// A mirror: f(v) = f(-v).
inline Boundary reflective() { return {Boundary::Kind::reflective}; }
inline Boundary inflow(Inflow data, Wall wall = Wall::upwind) {
  return {Boundary::Kind::open, std::move(data), wall};
}
/// An isotropic inflow that brings the current <v f>, a number or J(v, t) that ignores v. It does
/// so exactly with any ordinates; with all directions, f = 4 J.
inline Boundary inflow_current(Inflow current, Wall wall = Wall::upwind) {
  return {Boundary::Kind::open, std::move(current), wall, true};
}
/// Nothing enters.
inline Boundary vacuum() { return inflow(0.0); }

}  // namespace micromacro
