// What groups and fission add to the results.
#include <algorithm>
#include <cmath>
#include <iomanip>
#include <iostream>

#include "../pictures.hpp"
#include "../scale.hpp"
#include "group_physics.hpp"
#include "support/messages.hpp"
#include "support/text_table.hpp"

namespace slab {
namespace {

std::optional<double> eigenvalue_of(const mm::groups::Solution& now) {
  return now.k() ? now.k() : now.alpha();
}

/// Seven curves at most, so many groups are added up in bands.
support::Panel flux_panel(const Case& given, const mm::groups::Solution& now) {
  support::Panel panel = panel_in_x(given, "Flux by group", "ρ");
  panel.settings += support::text({"; set key default; ", key_below, " maxcols 4"});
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
        end == first + 1 ? support::text({"group ", end}) : support::text({first + 1, " to ", end});
    trace(given, {now.mesh(), modes}, 1, panel.add(label, support::Style::line));
  }
  fit_scale(panel, {top * (given.is_steady() && given.goal.relative ? 1e-40 : 1e-9)});
  return panel;
}

/// For each unit of lethargy if the energies are known, so that narrow groups do not look faint.
support::Panel spectrum_panel(const Case& given, const mm::groups::Solution& now,
                              std::vector<double> edges) {
  const bool has_energies =
      !edges.empty() && std::ranges::adjacent_find(edges, std::less_equal()) == edges.end();
  support::Panel panel{"Spectrum of each layer", has_energies ? "energy" : "group",
                       has_energies ? "mean ρ / lethargy" : "mean ρ"};
  if (has_energies) edges.back() = std::max(edges.back(), 0.01 * edges.end()[-2]);
  if (!has_energies) edges.clear();
  for (mm::Index e = 0; e <= now.groups() && !has_energies; ++e)
    edges.push_back(static_cast<double>(e) + 0.5);
  const auto [least, most] = std::minmax(edges.front(), edges.back());
  panel.settings =
      support::text({key_below, "; set xrange [", least, ":", most, "]; set xtics ",
                     has_energies ? "autofreq; set logscale x; set format x '10^{%L}'"
                                  : support::text({1 + now.groups() / 12, "; set format x '%g'"})});
  const std::vector<mm::groups::Reactions> rates = now.rates();
  double top = 0;
  for (std::size_t i = 0; i < rates.size(); i += 1 + (rates.size() - 1) / 6) {
    support::Series& steps = panel.add(given.stack.layers[i].name, support::Style::line);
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

}  // namespace

void GroupPhysics::print(const Case& given, const Results& results) const {
  const mm::groups::Solution now(results.last());
  const std::vector<mm::groups::Reactions> layers = now.reactions();
  for (std::size_t i = 0; i < layers.size(); ++i) {
    if (layers[i].produced == 0) continue;
    std::cout << "Produced:       " << support::show(layers[i].produced, 7) << " in "
              << given.stack.layers[i].name
              << (layers[i].fissions == 0
                      ? ""
                      : ", by " + support::show(layers[i].fissions, 7) + " fissions")
              << '\n';
  }
  if (!eigenvalue_of(now)) return;
  std::cout << "Mode:           with a mean flux of 1, "
            << (now.k() ? "and fission divided by k"
                        : "and a content of " + support::show(now.content(), 7) +
                              " that gains the balance")
            << '\n'
            << std::left << std::setw(16) << subject() + ':'
            << with_error(*eigenvalue_of(now),
                          results.answer ? &*results.answer->eigenvalue : nullptr)
            << '\n';
}

void GroupPhysics::add_to_summary(const Results& results, Json::Members& summary) const {
  const mm::groups::Solution now(results.last());
  if (const std::optional<double> value = eigenvalue_of(now)) {
    summary = {{now.k() ? "k" : "alpha", *value},
               {"error", results.answer ? results.answer->eigenvalue->error : NAN}};
  }
  summary.insert(summary.end(), {{"groups", std::int64_t{now.groups()}},
                                 {"passes", now.is_steady() ? Json(now.passes()) : Json(NAN)},
                                 {"produced", now.tally().produced}});
}

void GroupPhysics::add_to_layer(const Results& results, std::size_t layer,
                                Json::Members& members) const {
  const mm::groups::Reactions counts = mm::groups::Solution(results.last()).reactions().at(layer);
  const bool is_known = !stack_.layers.at(layer).material.fission.empty() || counts.produced == 0;
  members.insert(members.end(), {{"collisions", counts.collisions},
                                 {"fissions", is_known ? counts.fissions : NAN},
                                 {"produced", counts.produced}});
}

void GroupPhysics::write_tables(const Storage& storage, const Results& results) const {
  const mm::groups::Solution now(results.last());
  const mm::Mesh mesh = now.mesh();
  const std::vector<double> edges = energies();
  const std::vector<double> left = now.outgoing(mm::Side::left);
  const std::vector<double> right = now.outgoing(mm::Side::right);
  const std::vector<mm::groups::Reactions> rates = now.rates();
  std::vector<std::string> columns{"group", "upper_energy", "lower_energy", "left_outgoing",
                                   "right_outgoing"};
  for (std::size_t i = 0; i < rates.size(); ++i) columns.push_back(support::text({"flux_", i + 1}));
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

void GroupPhysics::draw(const Case& given, const Storage& storage, const Results& results) const {
  const mm::groups::Solution now(results.last());
  if (now.groups() == 1) return;
  std::vector<support::Panel> panels{flux_panel(given, now),
                                     spectrum_panel(given, now, energies())};
  for (support::Panel& panel : panels)
    panel.title += given.is_steady() ? "" : ", t = " + support::show(now.time());
  support::draw(storage.path("_groups"), panels, 2);
}

}  // namespace slab
