#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "micromacro/model/boundary.hpp"
#include "micromacro/model/tally.hpp"
#include "micromacro/velocity/quadrature.hpp"

namespace micromacro {

/// incoming, outgoing = sum_q w_q |v_q| f_q over the entering and the leaving ordinates.
struct WallCurrents {
  double incoming = 0;
  double outgoing = 0;
  /// (incoming - outgoing) / epsilon, the rate at which the slab gains particles here. It is
  /// computed without that subtraction, which has no digits left when epsilon is small.
  double net = 0;
};

/// A place where a solution cannot be trusted.
struct Warning {
  /// What needs to be finer.
  enum class Kind : std::uint8_t { mesh, ordinates, time };
  Kind kind;
  /// The range of x.
  double from, to;
  /// How bad it is, as a share of the solution or of the data. It is no bound on the error.
  double size;
  /// What is wrong, where, and the cure.
  std::string message;
};

namespace detail {

/// What all the solutions of one problem share.
struct Setting {
  std::array<Boundary::Kind, 2> ends;
  /// The width of each cell over the length in which absorption makes f fall by e.
  Buffer<double> attenuation;
  /// Samples of the problem by name, by which files tell it from another.
  std::vector<std::pair<const char*, std::vector<double>>> samples;
  /// Those of the problem's layers that lie on edges of the mesh.
  std::vector<double> interfaces;
  bool is_steady;
};

struct SolutionData {
  double time;
  double epsilon;
  Quadrature velocities;
  Field density;
  Field current;
  Buffer<Eigen::MatrixXd> micro;
  std::array<WallCurrents, 2> walls;
  Buffer<double> inflow;  // for each ordinate, f on the open wall by which it enters
  std::shared_ptr<const Setting> setting;
  std::vector<Warning> warnings;  // those about the data
  Tally tally;                    // with each cell as a layer
};

}  // namespace detail
}  // namespace micromacro
