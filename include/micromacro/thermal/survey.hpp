#pragma once

#include "micromacro/automatic/sequence.hpp"
#include "micromacro/thermal/features.hpp"
#include "micromacro/thermal/heat_fronts.hpp"

// Where the heat waves of a coarse solve stand, and how far they have come. The thresholds are
// round figures, and set only the cost: every level refines all its cells, wherever the waves turn
// out.
namespace micromacro::detail {

/// Those of one layer. Each is put where a step would hold the same heat. Its cell errs by the
/// cell's width times the fall of rho, so its scale is the width over which that would hold the
/// `content`.
inline void add_fronts(const Field& temperature, const Field& density, double content,
                       const LayerScales& layer, std::vector<StandingFront>& fronts) {
  const Mesh& mesh = temperature.mesh();
  const Eigen::VectorXd mean = temperature.coefficients().row(0);
  const Index first = mesh.edge_at(layer.from);
  const Index last = mesh.edge_at(layer.to) - 1;
  for_each_front(temperature.coefficients(), first, last, [&](Index hot, Index way) {
    const Index cold = std::clamp(hot + 3 * way, first, last);
    double x = mesh.edge(way > 0 ? hot + 1 : hot);
    for (Index j = hot + way; j != cold; j += way) {
      const double share = quotient(mean[j] - mean[cold], mean[hot] - mean[cold]);
      x += static_cast<double>(way) * std::clamp(share, 0.0, 1.0) * mesh.width(j);
    }
    const double fall = std::abs(density.coefficients()(0, hot) - density.coefficients()(0, cold));
    const double scale = std::min(quotient(content, fall), 4 * (layer.to - layer.from));
    const auto covers = [&](const StandingFront& known) {
      return known.scale < 1.1 * scale && std::abs(known.x - x) < scale / 300;
    };
    if (scale > 0 && std::ranges::none_of(fronts, covers)) fronts.push_back({x, way > 0, scale});
  });
}

/// What leaves by a wall jumps as a front breaks out, and ripples from when the front is a cell
/// away. So a wall that a wave reaches gets cells that are far smaller still.
inline void add_breakouts(const Features& features, Survey& survey) {
  if (survey.fronts.empty()) return;
  const double scale = survey.fronts.back().scale / 30;
  const auto goes = [&](bool rightward) {
    return std::ranges::count(survey.fronts, rightward, &StandingFront::is_rightward) > 0;
  };
  const std::vector<double> x = edges_of(features);
  if (goes(false) && survey.stretches.front().first == x.front())
    survey.fronts.push_back({x.front(), false, scale});
  if (goes(true) && survey.stretches.back().second == x.back())
    survey.fronts.push_back({x.back(), true, scale});
}

/// Marks the cells in which u^power has changed by more than 1e-7 of its largest.
inline void mark_changes(const Field& start, const Field& now, double power,
                         std::vector<bool>& has_changed) {
  const Eigen::ArrayXd before = start.coefficients().row(0).array().abs().pow(power);
  const Eigen::ArrayXd after = now.coefficients().row(0).array().abs().pow(power);
  for (Index j = 0; j < after.size(); ++j) {
    if (std::abs(after[j] - before[j]) > 1e-7 * after.maxCoeff()) has_changed.begin()[j] = true;
  }
}

/// From the outputs of a run, the first of which is at its start, and the rate of collisions in
/// each layer at that time.
inline Survey survey_of(const Outputs& run, const Features& features,
                        const std::vector<double>& rates) {
  Survey survey;
  const Frame& start = run.frames.front();
  const Mesh& mesh = start.density.mesh();
  std::vector<bool> has_changed(static_cast<std::size_t>(mesh.cells()));
  double most = 0;
  for (const Frame& frame : run.frames) most = std::max(most, std::abs(frame.density.integral()));
  for (std::size_t n = 1; n < run.frames.size(); ++n) {
    const Field& temperature = run.fields.at(run.frames[n].time)[0];
    mark_changes(start.density, run.frames[n].density, 1, has_changed);
    mark_changes(run.fields.at(start.time)[0], temperature, 4, has_changed);
    // rho is judged against its largest size, and T against its own with a quarter of the weight.
    const Field& density = run.frames[n].density;
    const double content = std::min(most, 4 * std::abs(density.integral()));
    // Before 1000 collisions in the cold matter, a front is one of light and not of heat.
    for (std::size_t i = 0; i < rates.size(); ++i) {
      if (rates[i] * run.frames[n].time > 1000)
        add_fronts(temperature, density, content, features.layers[i], survey.fronts);
    }
  }
  for (Index j = 0; j < mesh.cells(); ++j) {
    if (!has_changed.begin()[j]) continue;
    if (j == 0 || !has_changed.begin()[j - 1]) survey.stretches.emplace_back(mesh.edge(j), 0);
    survey.stretches.back().second = mesh.edge(j + 1);
  }
  if (survey.stretches.empty()) return {};
  add_breakouts(features, survey);
  for (const LayerScales& layer : features.layers) {
    if (layer.skins[0][0] > 0) survey.stretches.emplace_back(layer.from, layer.from);
    if (layer.skins[1][0] > 0) survey.stretches.emplace_back(layer.to, layer.to);
  }
  return survey;
}

/// Adds what two coarse solves see, the second on cells that the first has placed. If they fail or
/// take a round 20000 steps, nothing is added, and the levels will meet the same trouble.
inline void add_survey(const thermal::Stack& stack, const Goal& goal, Features& features) try {
  Goal rough{.accuracy = 0.1, .times = goal.times, .velocities = goal.velocities};
  if (goal.times.front() > 0) rough.times.insert(rough.times.begin(), 0);
  rough.options = {.step_budget = 20000, .shortest_feature = goal.options.shortest_feature};
  const std::vector<double> x = linear_data(stack).edges();
  std::vector<double> rates;  // of the collisions in each layer as it starts
  for (const LayerScales& layer : features.layers) {
    const Matter matter = centre_of(stack, x, index_of(layer, x));
    rates.push_back(stack.speed * matter.total(matter.initial));
  }
  Features surveyed = features;
  surveyed.regime = &survey_regime;
  for (int pass = 0; pass == 0 || (pass == 1 && !surveyed.survey.fronts.empty()); ++pass) {
    Resolution at = RefinementSequence(surveyed, rough, rough.accuracy, {}).resolution(0);
    Solver solver = make_thermal_solver({stack, at.mesh, at.velocities}, at.scheme, at.options,
                                        one_resolvent<thermal_scheme.order>(at.scheme.order));
    Outputs run;
    for (const double t : rough.times) {
      solver.advance_to(t);
      run.add(solver.solution());
    }
    surveyed.survey = survey_of(run, features, rates);
  }
  features.survey = surveyed.survey;
  if (!features.survey.fronts.empty()) features.regime = &heat_front_regime;
} catch (const SolveFailure&) {  // NOLINT(*-empty-catch)
} catch (const InvalidInput&) {  // NOLINT(*-empty-catch)
}

}  // namespace micromacro::detail
