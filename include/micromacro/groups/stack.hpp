#pragma once

#include <functional>

#include "micromacro/groups/mixture.hpp"
#include "micromacro/model/stack.hpp"

namespace micromacro {
namespace groups {

/// A step to another material at the time `at`, or a ramp from then `until` a later time. Within a
/// ramp, the layer is a mixture of the two. It keeps its first speeds, and all its precursors.
struct Change {
  double at = 0;
  std::optional<double> until = {};
  Material material = {};
};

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
  /// Multiplies the source.
  std::optional<Tabulated> source_shape = {};
  /// Of its material, in order. A mode is that of the materials before any change.
  std::vector<Change> changes = {};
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
    for (const Layer& layer : layers) {
      count = std::max(count, layer.material.groups());
      for (const Change& change : layer.changes) count = std::max(count, change.material.groups());
    }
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

/// That at the start, and that after each change.
inline std::vector<const groups::Material*> materials_of(const groups::Layer& layer) {
  std::vector all{&layer.material};
  for (const groups::Change& change : layer.changes) all.push_back(&change.material);
  return all;
}

/// The same stack with the materials of time t. A layer that changes keeps the list of its changes,
/// and has a place for every yield that it ever has.
inline groups::Stack at_time(groups::Stack stack, double t) {
  const Index count = stack.groups();
  for (groups::Layer& layer : stack.layers) {
    if (layer.changes.empty()) continue;
    std::vector<Share> parts;
    for (const groups::Material* material : materials_of(layer)) parts.push_back({material, 0});
    const auto [done, share] = progress_of(layer.changes, t);
    parts[done].density = 1 - share;
    if (share > 0) parts[done + 1].density = share;
    groups::Material now = mixed(parts, count);
    const auto first = std::ranges::find_if(
        parts, [](const Share& part) { return !part.material->speeds.empty(); });
    if (first != parts.end()) now.speeds = first->material->speeds;
    layer.material = std::move(now);
  }
  return stack;
}

inline const groups::Stack& validated(const groups::Stack& stack) {
  const Index count = stack.groups();
  GroupStructure structure;
  const auto prefix_of = [&](std::size_t i) {
    const std::string& name = stack.layers[i].name;
    return name.empty() ? text({"layers[", i, "]."}) : name + ": ";
  };
  const auto for_each_material = [&](auto&& visit) {
    for (std::size_t i = 0; i < stack.layers.size(); ++i) {
      const groups::Layer& layer = stack.layers[i];
      const std::string name = prefix_of(i);
      visit(layer.material, name + "material");
      for (std::size_t n = 0; n < layer.changes.size(); ++n)
        visit(layer.changes[n].material, text({name, "changes[", n, "].material"}));
    }
  };
  for_each_material([&](const groups::Material& material, const std::string& name) {
    structure.require_same(material, name);
  });
  for_each_material([&](const groups::Material& material, const std::string& name) {
    require_valid(material, name + ".", count);
    if (!material.is_per_nuclide) return;
    refuse({name, " is not allowed, since the data of '", material.name, "' are per nuclide, in ",
            "barns: give it a density in atoms/(b cm), by with_density() or mixture()"});
  });
  for (std::size_t i = 0; i < stack.layers.size(); ++i) {
    require_in_order(stack.layers[i].changes, prefix_of(i));
    require_spectrum(prefix_of(i) + "spectrum", stack.layers[i].spectrum, count);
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
  for (groups::Layer& layer : stack.layers) {
    layer.source = layer.initial = 0;
    layer.source_shape.reset();
  }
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

/// The largest Sigma_t of any group at any time, and the least Sigma_t Sigma_removal, which is
/// kappa^2 / 3 of the group that reaches farthest. Both are 0 in a void.
inline std::pair<double, double> attenuation_of(const groups::Layer& layer) {
  double most = 0;
  double least = infinity;
  for (const groups::Material* material : materials_of(layer)) {
    if (sum_of(material->total) == 0) least = 0;
    for (std::size_t e = 0; e < material->total.size(); ++e) {
      const double total = material->total[e];
      const double kept = material->transfer.empty() ? 0 : material->transfer[0][e][e];
      most = std::max(most, total);
      if (total > 0) least = std::min(least, total * std::clamp(total - kept, 0.0, total));
    }
  }
  return {most, least};
}

/// The walls, the sources and the initial data of a stack, summed over the groups. Its cross
/// sections only bound the rates that the time loop must expect, and its changes give only times.
inline Stack summed_data(const groups::Stack& stack) {
  Stack data{{},           stack.left,  stack.right, 1, 1, stack.left_on, stack.right_on,
             stack.origin, stack.planes};
  for (const groups::Layer& layer : stack.layers) {
    const auto [total, squared] = attenuation_of(layer);
    const double absorption = total > 0 ? std::min(total, squared / total) : 0;
    data.layers.push_back({layer.thickness, total - absorption, absorption, layer.source,
                           layer.initial, layer.source_on, layer.name});
    data.layers.back().source_shape = layer.source_shape;
    for (const groups::Change& change : layer.changes)
      data.layers.back().changes.push_back({change.at, change.until});
  }
  return data;
}

}  // namespace detail
}  // namespace micromacro
