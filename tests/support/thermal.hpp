#pragma once

#include <algorithm>
#include <cmath>

#include <micromacro/thermal/automatic.hpp>
#include <micromacro/thermal/runtime.hpp>

#include "support/box.hpp"
#include "support/common.hpp"
#include "support/marshak.hpp"

namespace thermal = mm::thermal;

inline thermal::Solution heat_of(const mm::Solver& solver) {
  return thermal::Solution(solver.solution());
}

/// Equal cells, and few ordinates.
inline thermal::Problem on_cells(const thermal::Stack& stack, Index cells, Index ordinates = 4) {
  double length = 0;
  for (const thermal::Layer& layer : stack.layers) length += layer.thickness;
  return {stack, mm::Mesh::uniform(0, length, cells), mm::double_gauss(ordinates)};
}

inline thermal::Stack between_mirrors(std::vector<thermal::Layer> layers) {
  return {std::move(layers), mm::reflective(), mm::reflective()};
}

inline thermal::Stack stack_of(const support::Box& box, double thickness = 1) {
  thermal::Stack stack =
      between_mirrors({{.thickness = thickness,
                        .opacity = thermal::power_law(box.opacity, box.opacity_power),
                        .energy = thermal::heat_capacity(box.capacity, box.capacity_power),
                        .temperature = box.temperature,
                        .radiation_temperature = box.radiation_temperature,
                        .source = box.source}});
  stack.speed = box.speed;
  stack.radiation_constant = box.radiation_constant;
  return stack;
}

inline mm::Solver run_to(double t, const mm::Scheme& scheme, const thermal::Problem& problem,
                         const mm::Options& options = {}) {
  mm::Solver solver = thermal::make_solver(scheme, problem, options);
  solver.advance_to(t);
  return solver;
}

/// The least and the largest value of a field, over many points of each cell.
inline std::pair<double, double> extremes(const mm::Field& field) {
  std::pair<double, double> found{HUGE_VAL, -HUGE_VAL};
  for (Index j = 0; j < field.mesh().cells(); ++j) {
    for (int point = -7; point <= 7; ++point) {
      const double value = field.in_cell(j, point / 7.0);
      found = {std::min(found.first, value), std::max(found.second, value)};
    }
  }
  return found;
}

/// The root of an increasing function between 0 and 10.
inline double root_of(const std::function<double(double)>& rising) {
  double low = 0;
  double high = 10;
  for (int n = 0; n < 60; ++n) (rising((low + high) / 2) < 0 ? low : high) = (low + high) / 2;
  return low;
}
