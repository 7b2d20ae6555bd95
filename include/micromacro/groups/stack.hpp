#pragma once

#include <functional>

#include "micromacro/groups/material.hpp"
#include "micromacro/model/stack.hpp"

namespace micromacro {
namespace groups {

/// A uniform layer. With only a thickness it is a void.
struct Layer {
  double thickness = 0;
  Material material = {};
  /// Q, and f at t = 0, each summed over the groups.
  double source = 0;
  double initial = 0;
  /// That of both, and of a plane source in this layer.
  Spectrum spectrum = {};
  Window source_on = {};
  std::string name = {};
};

/// Layers from left to right, in the units of their materials. The walls and the planes give their
/// data summed over the groups. It starts at t = 0.
struct Stack {
  std::vector<Layer> layers;
  Boundary left = vacuum();
  Boundary right = vacuum();
  Spectrum left_spectrum = {};
  Spectrum right_spectrum = {};
  Window left_on = {};
  Window right_on = {};
  /// x at the left wall.
  double origin = 0;
  std::vector<PlaneSource> planes = {};
  /// Multiplies every nu_fission.
  double fission_scale = 1;
  /// If given, a transient starts from the critical mode with its precursors. From then on, fission
  /// is scaled so that (k - 1) / k is this.
  std::optional<double> reactivity = {};

  [[nodiscard]] Index groups() const {
    Index count = 1;
    for (const Layer& layer : layers) count = std::max(count, layer.material.groups());
    return count;
  }
};

/// How far the iterations over the groups go.
struct Iteration {
  /// The relative error of a solve, and of an eigenvalue.
  double tolerance = 1e-10;
  /// The most passes over the groups that one solve may take.
  std::int64_t pass_budget = 3000;
  /// Called with the number of passes so far, toward a steady state or an eigenvalue.
  std::function<void(std::int64_t)> observer = {};
};

/// A stack on a mesh of one's own, which must have an edge on each interface.
struct Problem {
  Stack stack;
  Mesh mesh;
  Quadrature velocities = double_gauss(16);
  Iteration iteration = {};
  /// In place of the layers' initial data: a solution with the same mesh, order, ordinates, groups
  /// and families of precursors. Its materials may differ.
  std::optional<micromacro::Solution> initial = {};
};

enum class Find : std::uint8_t {
  steady_state,
  /// What fission must be divided by to make the slab critical, and the mode that it then has.
  k,
  /// The rate of the mode that outlasts all others, as exp(alpha t), and that mode.
  alpha,
};

}  // namespace groups

namespace detail {

inline const groups::Stack& validated(const groups::Stack& stack) {
  const Index count = stack.groups();
  const std::vector<double>* energies = nullptr;
  for (std::size_t i = 0; i < stack.layers.size(); ++i) {
    const groups::Layer& layer = stack.layers[i];
    const std::string name = layer.name.empty() ? text({"layers[", i, "]."}) : layer.name + ": ";
    const Index own = layer.material.groups();
    if (own != 0 && own != count)
      refuse({name, "material has ", own, " groups, and another has ", count, "; they must agree"});
    require_valid(layer.material, name + "material.", count);
    require_spectrum(name + "spectrum", layer.spectrum, count);
    // The outer edges are often set at will. 1% is a loose allowance for rounded inner ones.
    const std::vector<double>& edges = layer.material.energies;
    if (energies == nullptr && !edges.empty()) energies = &edges;
    for (std::size_t e = 1; e + 1 < edges.size(); ++e) {
      if (std::abs(edges[e] - (*energies)[e]) <= 1e-2 * edges[e]) continue;
      refuse({name, "material.energies[", e, "] = ", edges[e], ", and another material has ",
              (*energies)[e], "; all must have the same groups"});
    }
  }
  require_spectrum("left_spectrum", stack.left_spectrum, count);
  require_spectrum("right_spectrum", stack.right_spectrum, count);
  require_plain("left", stack.left, "groups or fission");
  require_plain("right", stack.right, "groups or fission");
  require_positive("fission_scale", stack.fission_scale);
  if (stack.reactivity) require_between("reactivity", *stack.reactivity, -1e6, 0.999);
  return stack;
}

/// For a transient or alpha.
inline void require_decay_rates(const groups::Material& material, const std::string& name) {
  if (!material.lacks_decay_rates) return;
  refuse({"the library of ", name,
          " has delayed neutrons but not their decay rates, which a transient "
          "or alpha needs: give it decay-rate (OpenMC) or PRECURSOR_DECAY_CONSTANTS (OpenSn)"});
}

/// The same slab with no source, no inflow and no initial data.
inline groups::Stack without_sources(groups::Stack stack) {
  for (groups::Layer& layer : stack.layers) layer.source = layer.initial = 0;
  stack.left.data = stack.right.data = 0.0;
  stack.left_on = stack.right_on = {};
  stack.planes.clear();
  return stack;
}

/// The number of groups down to the slowest that the data bring particles into.
inline std::size_t groups_at_birth(const groups::Stack& stack) {
  std::size_t count = stack.reactivity ? static_cast<std::size_t>(stack.groups()) : 1;
  const auto add = [&](const groups::Spectrum& shares) {
    for (std::size_t e = count; e < shares.size(); ++e) count = shares[e] != 0 ? e + 1 : count;
  };
  add(stack.left_spectrum);
  add(stack.right_spectrum);
  for (const groups::Layer& layer : stack.layers) add(layer.spectrum);
  return count;
}

/// The largest Sigma_t of any group, and the least Sigma_t Sigma_removal, which is kappa^2 / 3 of
/// the group that reaches farthest. Both are 0 in a void.
inline std::pair<double, double> attenuation_of(const groups::Material& material) {
  double most = 0;
  double least = infinity;
  for (std::size_t e = 0; e < material.total.size(); ++e) {
    const double total = material.total[e];
    const double kept = material.transfer.empty() ? 0 : material.transfer[0][e][e];
    most = std::max(most, total);
    if (total > 0) least = std::min(least, total * std::clamp(total - kept, 0.0, total));
  }
  return {most, most > 0 ? least : 0};
}

/// The walls, the sources and the initial data of a stack, summed over the groups. Its cross
/// sections only bound the rates that the time loop must expect.
inline Stack summed_data(const groups::Stack& stack) {
  Stack data{{},           stack.left,  stack.right, 1, 1, stack.left_on, stack.right_on,
             stack.origin, stack.planes};
  for (const groups::Layer& layer : stack.layers) {
    const auto [total, squared] = attenuation_of(layer.material);
    const double absorption = total > 0 ? std::min(total, squared / total) : 0;
    data.layers.push_back({layer.thickness, total - absorption, absorption, layer.source,
                           layer.initial, layer.source_on, layer.name});
  }
  return data;
}

}  // namespace detail
}  // namespace micromacro
