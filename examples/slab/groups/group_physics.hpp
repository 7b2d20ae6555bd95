#pragma once

#include <iomanip>
#include <iostream>

#include <micromacro/groups/automatic.hpp>

#include "../panels.hpp"
#include "../progress.hpp"

namespace slab {

inline std::optional<double> eigenvalue_of(const mm::groups::Solution& now) {
  return now.k() ? now.k() : now.alpha();
}

/// Seven curves at most, so many groups are added up in bands.
inline Panel flux_panel(const Case& given, const mm::groups::Solution& now) {
  Panel panel = panel_in_x(given, "Flux by group", "ρ");
  panel.settings += text({"; set key default; ", key_below, " maxcols 4"});
  const mm::Index bands = std::min<mm::Index>(now.groups(), 7);
  double top = 0;
  for (mm::Index n = 0; n < bands; ++n) {
    const mm::Index first = n * now.groups() / bands;
    const mm::Index end = (n + 1) * now.groups() / bands;
    Eigen::MatrixXd modes = now.density(first).coefficients();
    for (mm::Index e = first + 1; e < end; ++e) modes += now.density(e).coefficients();
    top = std::max(top, modes.cwiseAbs().maxCoeff());
    if (modes.isZero(0) && (top > 0 || n + 1 < bands)) continue;
    const std::string label =
        end == first + 1 ? text({"group ", end}) : text({first + 1, " to ", end});
    trace(given, {now.mesh(), modes}, 1, panel.add(label, Style::line));
  }
  fit_scale(panel, {top * (given.is_steady() && given.goal.relative ? 1e-40 : 1e-9)});
  return panel;
}

/// For each unit of lethargy if the energies are known, so that narrow groups do not look faint.
inline Panel spectrum_panel(const Case& given, const mm::groups::Solution& now,
                            std::vector<double> edges) {
  const bool has_energies =
      !edges.empty() && std::ranges::adjacent_find(edges, std::less_equal()) == edges.end();
  Panel panel{"Spectrum of each layer", has_energies ? "energy" : "group",
              has_energies ? "mean ρ / lethargy" : "mean ρ"};
  if (has_energies) edges.back() = std::max(edges.back(), 0.01 * edges.end()[-2]);
  if (!has_energies) edges.clear();
  for (mm::Index e = 0; e <= now.groups() && !has_energies; ++e)
    edges.push_back(static_cast<double>(e) + 0.5);
  const auto [least, most] = std::minmax(edges.front(), edges.back());
  panel.settings = text({key_below, "; set xrange [", least, ":", most, "]; set xtics ",
                         has_energies ? "autofreq; set logscale x; set format x '10^{%L}'"
                                      : text({1 + now.groups() / 12, "; set format x '%g'"})});
  const std::vector<mm::groups::Reactions> rates = now.rates();
  double top = 0;
  // A layer that is too thin for a cell has no mean.
  const std::vector<double> x = given.stack.edges();
  std::vector<std::size_t> layers;
  for (std::size_t i = 0; i < rates.size(); ++i) {
    if (now.mesh().edge_at(x[i]) != now.mesh().edge_at(x[i + 1])) layers.push_back(i);
  }
  for (std::size_t n = 0; n < layers.size(); n += 1 + (layers.size() - 1) / 6) {
    const std::size_t i = layers[n];
    Series& steps = panel.add(given.stack.layers[i].name, Style::line);
    for (std::size_t e = 0; e + 1 < edges.size(); ++e) {
      const double width = has_energies ? std::log(edges[e] / edges[e + 1]) : 1;
      const double mean = rates[i].flux[e] / given.stack.layers[i].thickness / width;
      steps.add(edges[e], mean);
      steps.add(edges[e + 1], mean);
      top = std::max(top, mean);
    }
  }
  fit_scale(panel, {top * (given.is_steady() && given.goal.relative ? 1e-40 : 1e-9), 0, true});
  return panel;
}

/// What groups and fission add to the results.
class GroupPhysics final : public PhysicsOf<mm::groups::Model> {
 public:
  using PhysicsOf::PhysicsOf;

  [[nodiscard]] mm::Solution steady_state(const mm::Resolution& at) const override {
    Progress progress(0, 1);
    mm::groups::Model watched = model;
    watched.iteration.observer = [&](std::int64_t passes) { progress.count(passes); };
    return mm::solve_once(watched, at).last.value();
  }

  [[nodiscard]] std::string subject() const override {
    using enum mm::groups::Find;
    return model.find == k ? "k" : model.find == alpha ? "alpha" : Physics::subject();
  }

  void print(const Case& given, const Results& results) const override {
    const mm::groups::Solution now(results.last());
    const std::vector<mm::groups::Reactions> layers = now.reactions();
    for (std::size_t i = 0; i < layers.size(); ++i) {
      if (layers[i].produced == 0) continue;
      std::cout << "Produced:       " << show(layers[i].produced, 7) << " in "
                << given.stack.layers[i].name
                << (layers[i].fissions == 0 ? ""
                                            : ", by " + show(layers[i].fissions, 7) + " fissions")
                << '\n';
    }
    if (!eigenvalue_of(now)) return;
    std::cout << "Mode:           with a mean flux of 1, "
              << (now.k()
                      ? "and fission divided by k"
                      : "and a content of " + show(now.content(), 7) + " that gains the balance")
              << '\n'
              << std::left << std::setw(16) << subject() + ':'
              << results.with_error(*eigenvalue_of(now), results.errors().eigenvalue->error)
              << '\n';
  }

  void add_to_summary(const Results& results, Json::Members& summary) const override {
    const mm::groups::Solution now(results.last());
    if (eigenvalue_of(now))
      summary = {{now.k() ? "k" : "alpha", *eigenvalue_of(now)},
                 {"error", results.errors().eigenvalue->error}};
    summary.insert(summary.end(), {{"groups", std::int64_t{now.groups()}},
                                   {"passes", now.is_steady() ? Json(now.passes()) : Json(NAN)},
                                   {"produced", now.tally().produced}});
  }

  void add_to_layer(const Results& results, std::size_t layer,
                    Json::Members& members) const override {
    const mm::groups::Reactions counts = mm::groups::Solution(results.last()).reactions().at(layer);
    const bool is_known =
        !model.stack.layers.at(layer).material.fission.empty() || counts.produced == 0;
    members.insert(members.end(), {{"collisions", counts.collisions},
                                   {"fissions", is_known ? counts.fissions : NAN},
                                   {"produced", counts.produced}});
  }

  /// NAME_groups.csv and NAME_spectrum.csv.
  void write_tables(const Storage& storage, const Results& results) const override {
    const mm::groups::Solution now(results.last());
    const mm::Mesh mesh = now.mesh();
    const std::vector<double> edges = energies();
    const std::vector<double> left = now.outgoing(mm::Side::left);
    const std::vector<double> right = now.outgoing(mm::Side::right);
    const std::vector<mm::groups::Reactions> rates = now.rates();
    std::vector<std::string> columns{"group", "upper_energy", "lower_energy", "left_outgoing",
                                     "right_outgoing"};
    for (std::size_t i = 0; i < rates.size(); ++i) columns.push_back(text({"flux_", i + 1}));
    mm::CsvWriter spectrum(storage.path("_spectrum.csv"), columns);
    mm::CsvWriter profiles(storage.path("_groups.csv"), {"group", "x", "density", "current"});
    for (std::size_t e = 0; e < left.size(); ++e) {
      const auto number = static_cast<double>(e + 1);
      std::vector<double> row{number, edges.empty() ? NAN : edges[e],
                              edges.empty() ? NAN : edges[e + 1], left[e], right[e]};
      for (const mm::groups::Reactions& layer : rates) row.push_back(layer.flux[e]);
      spectrum.add(row);
      const mm::Field density = now.density(static_cast<mm::Index>(e));
      const mm::Field current = now.current(static_cast<mm::Index>(e));
      for (mm::Index j = 0; j < mesh.cells(); ++j)
        profiles.add({number, mesh.centre(j), density.in_cell(j, 0), current.in_cell(j, 0)});
    }
    spectrum.commit();
    profiles.commit();
  }

  /// NAME_groups.png.
  void draw(const Case& given, const Storage& storage, const Results& results) const override {
    const mm::groups::Solution now(results.last());
    if (now.groups() == 1) return;
    std::vector<Panel> panels{flux_panel(given, now), spectrum_panel(given, now, energies())};
    for (Panel& panel : panels) panel.title += given.is_steady() ? "" : ", t = " + show(now.time());
    support::draw(storage.path("_groups"), panels, 2);
  }

 private:
  /// The edges of the groups, if a material has them.
  [[nodiscard]] std::vector<double> energies() const {
    for (const mm::groups::Layer& layer : model.stack.layers) {
      if (!layer.material.energies.empty()) return layer.material.energies;
    }
    return {};
  }
};

}  // namespace slab
