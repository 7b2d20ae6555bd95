#pragma once

#include <functional>

#include "micromacro/model/solution.hpp"

namespace micromacro {
namespace detail {

inline void require_compatible(const Mesh& mesh, const Quadrature& ours, const Solution& solution) {
  const Mesh covered = solution.mesh();
  if (!covered.contains(mesh.left()) || !covered.contains(mesh.right())) {
    refuse({"initial: the solution is on [", covered.left(), ", ", covered.right(),
            "]; it must cover the mesh, [", mesh.left(), ", ", mesh.right(), "]"});
  }
  if (solution.beam_density().squared_norm() > 1e-24 * solution.density().squared_norm()) {
    refuse({"initial: the solution at t = ", solution.time(),
            " holds a beam, which no ordinate can take over. Start once that has passed, or go on "
            "from a checkpoint"});
  }
  const Quadrature& theirs = solution.velocities();
  bool same = ours.size() == theirs.size();
  for (Index q = 0; same && q < ours.size(); ++q) {
    same = std::abs(ours.nodes()[q] - theirs.nodes()[q]) < 1e-14 &&
           std::abs(ours.weights()[q] - theirs.weights()[q]) < 1e-14;
  }
  if (same) return;
  refuse({"initial: the solution's ", theirs.size(), " ordinates are not the problem's ",
          ours.size(), "; both must have the same velocities"});
}

/// The modes of a solution's g at ordinate q on another mesh, or with q = -1 those of its rho.
inline Eigen::MatrixXd projection_of(const Solution& solution, const Mesh& mesh,
                                     const Quadrature& velocities, int order, Index q) {
  if (q < 0) require_compatible(mesh, velocities, solution);
  return (q < 0 ? solution.density() : solution.micro(q)).projected(mesh, order).coefficients();
}

/// f = rho(x) + f(x, v) + epsilon g(x, v), of which any may be missing; or an earlier solution.
struct InitialParts {
  double constant = 0;
  Layers layers = {};  // of rho
  std::function<double(double)> rho = {};
  std::function<double(double, double)> f = {};
  std::function<double(double, double)> g = {};
  std::optional<Solution> solution = {};
  decltype(&projection_of) project = nullptr;  // so that only such a start compiles it
};

}  // namespace detail

/// f(x, v) at the start, given as a number, f(x), f(x, v), micro_macro(rho, g) or a Solution.
///
/// A Solution may have another mesh, order and epsilon, but must have the same ordinates.
class Initial {
 public:
  Initial(double value) : parts_{.constant = value} {}
  template <RealFunction<double> F>
  Initial(F f)
      : parts_{.layers = detail::Layers(detail::interfaces_of(f)),
               .rho = detail::callable("initial", std::move(f))} {}
  template <RealFunction<double, double> F>
  Initial(F f) : parts_{.f = detail::callable("initial", std::move(f))} {}
  Initial(Solution solution)
      : parts_{.solution = std::move(solution), .project = &detail::projection_of} {}
  explicit Initial(detail::InitialParts parts) : parts_(std::move(parts)) {}

  template <detail::OtherFunction<1, 2> F>
  Initial(F /*function*/) {
    static_assert(
        detail::never<F>,
        "initial data must be a number, f(x), f(x, v), micro_macro(rho, g) or a Solution");
  }

  /// For the library's own use.
  friend const detail::InitialParts& parts_of(const Initial& initial) { return initial.parts_; }

 private:
  detail::InitialParts parts_;
};

/// f = rho(x) + epsilon g(x, v). Give it so when epsilon is small, since f would lose the digits of
/// g. If <g> is not zero, it moves into rho.
template <RealFunction<double> Rho, RealFunction<double, double> G>
Initial micro_macro(Rho rho, G g) {
  return Initial(detail::InitialParts{.layers = detail::Layers(detail::interfaces_of(rho)),
                                      .rho = detail::callable("initial rho", std::move(rho)),
                                      .g = detail::callable("initial g", std::move(g))});
}

}  // namespace micromacro
