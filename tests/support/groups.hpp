#pragma once

#include <cmath>
#include <vector>

#include <micromacro/groups/automatic.hpp>
#include <micromacro/groups/runtime.hpp>

#include "support/common.hpp"

namespace groups = mm::groups;
using groups::Find;

/// One material between mirrors, on so few cells and ordinates as an endless medium needs.
inline groups::Problem endless(const groups::Material& material) {
  return {{{{1, material}}, mm::reflective(), mm::reflective()},
          mm::Mesh::uniform(0, 1, 2),
          mm::double_gauss(2)};
}

/// Cells that grow from both ends of each layer.
inline mm::Mesh mesh_for(const groups::Stack& stack, Index half, double growth = 1) {
  std::vector<mm::Region> regions;
  double x = stack.origin;
  for (const groups::Layer& layer : stack.layers) {
    regions.push_back({x + layer.thickness / 2, half, growth});
    regions.push_back({x += layer.thickness, half, 1 / growth});
  }
  return mm::Mesh::regions(stack.origin, regions);
}

/// Two groups with upscatter, and two families of precursors. It is a little supercritical.
inline groups::Material delayed_fuel(double fast_speed) {
  return {.total = {1.0, 2.0},
          .transfer = {{{0.5, 0.4}, {0.05, 1.45}}},
          .yields = {{{0.05, 0.5}, {0.9, 0.1}},
                     {{0.01, 0.05}, {1, 0}, 0.5},
                     {{0.0, 0.04}, {0.5, 0.5}, 2.0}},
          .speeds = {fast_speed, 1}};
}

/// The largest difference in any group's rho, over the largest rho.
inline double gap_by_group(const groups::Solution& a, const groups::Solution& b) {
  double gap = 0;
  for (Index e = 0; e < a.groups(); ++e)
    gap = std::max(gap, largest(a.density(e).coefficients() - b.density(e).coefficients()));
  return gap / largest(b.density().coefficients());
}
