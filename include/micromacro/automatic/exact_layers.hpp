#pragma once

#include "micromacro/automatic/layer_sequence.hpp"
#include "micromacro/layers/jacobian.hpp"

namespace micromacro::detail {

/// (Sigma_a + z / c) f + v f_x = Sigma_s (K f - f) + Q
///
/// A stack of uniform layers, solved exactly in space: at z = 0 for a steady state, at z = 2 pi i f
/// for a frequency, and along a Bromwich line for a transient. The stack must outlive it.
class ExactLayers final : public LayerSequence {
 public:
  ExactLayers(const Stack& stack, const Goal& wanted, Varied varied = {})
      : LayerSequence(stack, wanted, std::move(varied)) {
    require_between("threads", goal.options.threads, 1, 1024);
    for (const double cosine : goal.cosines) require_cosine("cosines: a cosine", cosine);
    if (!goal.frequencies.empty()) admit_frequencies();
    for (const Drive& drive : slab_.drives) {
      if (!is_transient() && drive.schedule.rows) refuse_steady("a strength that is a table");
      if (!is_transient() && drive.schedule.first_switch() > 0)
        refuse_switch(drive.schedule.first_switch());
    }
    for (const Window& on : {stack.left_on, stack.right_on}) {
      if (is_steady() && !on.is_always()) refuse_switch(on.from > 0 ? on.from : on.until);
    }
    if (const auto i = unlike_index(stack, slab_.edges))
      necessity =
          text({"layers[", *i, "].index = ", stack.layers[*i].index, " beside another index"});
    if (varied_) admit_derivatives();
  }

  [[nodiscard]] bool is_steady() const { return !is_transient() && goal.frequencies.empty(); }

  /// Whether a layer of the stack is clear, and has directions that no light reaches.
  [[nodiscard]] bool traps(std::size_t layer) const {
    const Sublayer& part = *std::ranges::lower_bound(slab_.sublayers, layer, {}, &Sublayer::layer);
    return part.reach < part.index && slab_.stack.layers[layer].scattering <= 0;
  }

  /// What exact layers cannot take; empty if there is nothing.
  [[nodiscard]] std::string obstacle() const {
    const Options& options = goal.options;
    const Options usual;
    const std::array<std::pair<bool, const char*>, 11> obstacles{{
        {slab_.stack.left.kind == Boundary::Kind::periodic, "a periodic end"},
        {slab_.has_free_signal,
         "a strength that is a function of t, and not a Piecewise or a table,"},
        {std::ranges::any_of(slab_.stack.layers,
                             [](const Layer& layer) { return !layer.changes.empty(); }),
         "a material that changes"},
        {!is_transient() && !slab_.loses_particles(),
         "a steady state in which nothing absorbs or leaks"},
        {goal.velocities.has_value(), "a given set of velocities"},
        {options.time_step || options.tolerance || options.step_share,
         "a time_step, a step_share or a tolerance"},
        {options.flux != usual.flux || options.mirrored_fluxes || options.nodal_cross_sections,
         "a choice of flux"},
        {options.start != usual.start || options.implicit_absorption || options.exact_uncollided ||
             options.first_step_share || options.step_budget != usual.step_budget,
         "an option of the time loop"},
        {is_transient() && goal.times[0] == 0 &&
             std::ranges::count(slab_.drives, Drive::Kind::initial, &Drive::kind) > 0,
         "an output at t = 0 of initial data"},
        // Doubling would start from so thin a layer that rounding shows.
        {flattest_extra(slab_, goal.cosines) < 1e-6, "a beam or a cosine under 1e-6"},
        {optical_depth() > 1e15, "an optical depth above 1e15"},
    }};
    const auto* found = std::ranges::find(obstacles, true, &std::pair<bool, const char*>::first);
    return found == obstacles.end() ? "" : found->second;
  }

  /// The first three levels run whatever the effort, but not with over four times its memory.
  void require_room() const {
    const auto [work, memory] = spare_effort(2, {});
    if (work > 0 && memory >= 0.25) return;
    refuse({"a stack of ", slab_.sublayers.count(), " layers and ", Rays::bands(slab_, {}).size(),
            " indices is not allowed with ", necessity, " at effort = ", goal.effort,
            ": exact layers would need too much memory or too many rays. Each index adds rays, so ",
            "give fewer of them, or fewer layers or profiles"});
  }

  /// Where both can solve it, whether a mesh is the better start.
  [[nodiscard]] bool is_better_on_mesh() const {
    // Only the mesh's own checks find a peak in f(v) that the ordinates miss. And its unknowns keep
    // the digits of the current in a profile, which is here the difference of two flows.
    const auto is_function = [](const Inflow& data) {
      return !data.is_constant() && !table_of(data);
    };
    const bool has_function =
        is_function(slab_.stack.left.data) || is_function(slab_.stack.right.data);
    if (has_function || slab_.stack.epsilon < 1e-6 || (goal.profiles && optical_depth() > 1e9))
      return true;
    if (!is_transient()) return false;
    // No inversion follows the fronts of uncollided particles. After 10 mean free paths, 5e-5 of
    // them are left.
    const bool sees_fronts = std::ranges::any_of(slab_.sublayers, [&](const Sublayer& part) {
      return part.scattering + part.absorption < 10 / least_flight();
    });
    const auto [work, memory] = spare_effort(2, {});
    return sees_fronts || work < 1 || memory < 1;
  }

  [[nodiscard]] std::optional<Outputs> solve(
      int level, const std::function<bool()>& should_stop) const override {
    if (should_stop && should_stop()) return {};
    if (level < std::ssize(ready_)) return std::move(ready_.begin()[level]);
    if (is_steady()) return steady_state(level);
    const RaySlab slab(slab_, choices(level), goal.cosines);
    if (!is_transient()) return by_frequency(slab, level, should_stop);
    const LayerResults results(slab, goal.times.back());
    const std::optional<ReadingsInTime> history =
        history_of(slab, goal.times, goal.relative, should_stop);
    if (!history) return {};
    Outputs run = results.transient(goal.times, *history);
    if (varied_) run.jacobian = std::make_shared<Jacobian>(slab, results, goal.times, *history);
    return run;
  }

  /// Solves the first levels of these steady states together, for solve() to hand out. Their layers
  /// then share the lanes.
  static void prepare(std::span<const ExactLayers* const> all) {
    for (int level = 0; level < 3; ++level) {
      std::vector<Outputs> runs = steady_states(all, level);
      for (std::size_t n = 0; n < all.size(); ++n) all[n]->ready_.push_back(std::move(runs[n]));
    }
  }

 private:
  static std::vector<Outputs> steady_states(std::span<const ExactLayers* const> all, int level) {
    std::vector<RaySlab> slabs;
    std::vector<Adding<double>> addings;
    slabs.reserve(all.size());
    for (const ExactLayers* one : all)
      addings.emplace_back(slabs.emplace_back(one->slab_, one->choices(level), one->goal.cosines),
                           true);
    Doubling<double> doubling;
    factor_all<double>(addings, std::vector(all.size(), 0.0), doubling);
    std::vector<Outputs> runs;
    Reader<double> read;
    for (std::size_t n = 0; n < all.size(); ++n) {
      const Buffer<double>& values =
          read(slabs[n], addings[n], LayerResults::steady_drives(all[n]->slab_));
      runs.push_back(LayerResults(slabs[n], {}).steady(values));
      if (all[n]->varied_) runs.back().jacobian = std::make_shared<Jacobian>(slabs[n], values);
    }
    return runs;
  }

  [[nodiscard]] Outputs steady_state(int level) const {
    const ExactLayers* alone = this;
    return std::move(steady_states({&alone, 1}, level)[0]);
  }

  [[nodiscard]] std::optional<Outputs> by_frequency(
      const RaySlab& slab, int level, const std::function<bool()>& should_stop) const {
    Outputs run = steady_state(level);
    const auto jacobian = varied_ ? std::make_shared<Jacobian>(*run.jacobian) : nullptr;
    run.jacobian = jacobian;
    const LayerResults results(slab, {});
    const std::vector<Drive> drives = LayerResults::steady_drives(slab_);
    Buffer<ComplexNumber> z;
    for (const double frequency : goal.frequencies)
      z.push_back({0, 2 * std::numbers::pi * frequency});
    Reader<ComplexNumber> read;
    const auto add = [&](Index n, Adding<ComplexNumber>& adding, bool /*is_subcritical*/) {
      const Buffer<ComplexNumber>& values = read(slab, adding, drives);
      run.harmonics.push_back(results.harmonic(goal.frequencies.begin()[n], values));
      if (jacobian) jacobian->add_harmonic(slab, values);
    };
    if (!Transforms<ComplexNumber>(slab, true).for_each(z, add, should_stop)) return {};
    return run;
  }

  void admit_derivatives() {
    necessity = "derivatives";
    for (std::size_t i = 0; i < varied_.layers.size(); ++i) {
      if (!varied_.layers[i] || slab_.edges[i] < slab_.edges[i + 1]) continue;
      refuse({"layers[", i, "].thickness = ", slab_.stack.layers[i].thickness,
              " is not allowed with derivatives: leave that layer out, or give it a thickness"});
    }
  }

  /// The response is that to the light alone, however it is switched.
  void admit_frequencies() {
    necessity = "frequencies";
    if (is_transient())
      refuse({"frequencies are not allowed beside output times: give one or the other"});
    // Beyond a million periods in one crossing, rounding would show in the phase.
    for (const double frequency : goal.frequencies)
      require_between("a frequency", frequency, 0, 1e6 / slab_.crossing());
    if (!slab_.has_free_signal && !slab_.is_lit_from_one_side()) {
      refuse(
          {"frequencies are not allowed unless light falls on one wall alone, with no source and ",
           "no initial data: they give its reflectance and its transmittance"});
    }
    for (Drive& drive : slab_.drives) drive.schedule.hold();
  }

  [[nodiscard]] double optical_depth() const {
    double depth = 0;
    for (const Sublayer& part : slab_.sublayers)
      depth += (part.scattering + part.absorption) * part.thickness;
    return depth;
  }

  mutable std::vector<Outputs> ready_;
};

/// Exact layers, unless a mesh is to solve it. `mesh_only` names something more that they cannot
/// take.
inline std::shared_ptr<const ExactLayers> exact_layers(const Stack& stack, const Goal& goal,
                                                       const std::string& mesh_only = "",
                                                       Varied varied = {}) {
  auto layers = std::make_shared<const ExactLayers>(stack, goal, std::move(varied));
  const std::string obstacle = mesh_only.empty() ? layers->obstacle() : mesh_only;
  if (layers->necessity.empty())
    return obstacle.empty() && !layers->is_better_on_mesh() ? layers : nullptr;
  if (!obstacle.empty()) {
    refuse({obstacle, " is not allowed with ", layers->necessity,
            ", which only exact layers can solve"});
  }
  layers->require_room();
  return layers;
}

}  // namespace micromacro::detail
