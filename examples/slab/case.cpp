#include "case.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "support/messages.hpp"

namespace slab {
namespace {

using support::refuse;
using support::text;

struct Layer {
  mm::Region region{};
  double scattering = 1;
  double absorption = 0;
  double source = 0;
  double initial = 0;
};

using Velocities = mm::Quadrature (*)(mm::Index);

struct Settings {
  double origin = 0;
  double epsilon = 1;
  Velocities velocities = mm::double_gauss;
  mm::Index ordinates = 16;
  mm::Boundary left = mm::vacuum();
  mm::Boundary right = mm::vacuum();
  mm::Wall wall = mm::Wall::upwind;
  int order = 3;
  mm::StrategyKind strategy = mm::StrategyKind::fully_implicit;
  mm::Options options;
  std::vector<double> times;
  bool steady = false;
  std::vector<double> view;
};

constexpr const char* view_rule = "two increasing values of x that take in some of the slab";

bool truth(const Entry& entry) { return entry.choice<bool>({{"true", true}, {"false", false}}); }

mm::Boundary boundary(const Entry& entry) {
  if (entry.is("vacuum")) return mm::vacuum();
  if (entry.is("reflective")) return mm::reflective();
  if (entry.is("periodic")) return mm::periodic();
  const std::vector<double> terms = entry.numbers(
      "vacuum, reflective, periodic, an inflow f, or a list a, b, ... for f = a + b |v| + ...");
  return mm::inflow([terms](double v) {
    double f = 0;
    for (std::size_t i = terms.size(); i > 0; --i) f = f * std::abs(v) + terms[i - 1];
    return f;
  });
}

std::vector<double> output_times(const Entry& entry) {
  const std::string allowed = "increasing times, from 0 on";
  std::vector<double> times = entry.numbers(allowed);
  if (times[0] < 0 || std::ranges::adjacent_find(times, std::greater_equal()) != times.end()) {
    entry.refuse(allowed);
  }
  return times;
}

template <std::semiregular Target>
struct Key {
  const char* name;
  const char* help;
  void (*read)(const Entry&, Target&);
  bool takes_list = false;
};

// clang-format off
const std::vector<Key<Settings>> slab_table{
  {"epsilon", "The Knudsen number (1)",
   [](auto& e, auto& s) { s.epsilon = e.number(1e-100, 1e100); }},
  {"origin", "x at the left wall (0)",
   [](auto& e, auto& s) { s.origin = e.number(-HUGE_VAL, HUGE_VAL); }},
  {"left", "vacuum (the default), reflective, periodic, or the inflow a + b |v| + ... as a b ...",
   [](auto& e, auto& s) { s.left = boundary(e); }, true},
  {"right", "As for left",
   [](auto& e, auto& s) { s.right = boundary(e); }, true},
  {"wall", "How inflows enter: upwind (the default), half_space or close_loop",
   [](auto& e, auto& s) { s.wall = e.choice(support::names_of(s.wall)); }},
  {"velocities", "double_gauss (the default), gauss_legendre or telegraph",
   [](const Entry& e, Settings& s) {
     s.velocities = e.choice<Velocities>({{"double_gauss", mm::double_gauss},
                                          {"gauss_legendre", mm::gauss_legendre},
                                          {"telegraph", nullptr}});
   }},
  {"ordinates", "The number of velocities (16)",
   [](auto& e, auto& s) { s.ordinates = e.whole(2, mm::limits::ordinates); }},
  {"order", "The order in space and time, from 1 to 5 (3)",
   [](auto& e, auto& s) { s.order = static_cast<int>(e.whole(1, mm::limits::order)); }},
  {"strategy", "1, 2, 3 or implicit (the default)",
   [](auto& e, auto& s) { s.strategy = e.choice(support::names_of(s.strategy)); }},
  {"times", "The output times",
   [](auto& e, auto& s) { s.times = output_times(e); }, true},
  {"steady", "Solve for the steady state, in place of times",
   [](auto& e, auto& s) { s.steady = truth(e); }},
  {"view", "The range of x that the pictures show (all of it)",
   [](auto& e, auto& s) { s.view = e.numbers(view_rule); }, true},
  {"tolerance", "Choose the steps for this error in time",
   [](auto& e, auto& s) { s.options.tolerance = e.number(1e-12, 0.1); }},
  {"time_step", "The step, in place of the automatic one",
   [](auto& e, auto& s) { s.options.time_step = e.positive(); }},
  {"limiter", "Damp oscillations at fronts",
   [](auto& e, auto& s) { s.options.limiter = truth(e) ? mm::Limiter::after_step : mm::Limiter::none; }},
  {"threads", "The most threads, for strategies 1 to 3 (1)",
   [](auto& e, auto& s) { s.options.threads = static_cast<int>(e.whole(1, 1024)); }},
  {"step_budget", "The most steps from one output time to the next (1e8)",
   [](auto& e, auto& s) { s.options.step_budget = e.whole(1, 1'000'000'000'000'000); }},
};

const std::vector<Key<Layer>> region_table{
  {"end", "x at its right end",
   [](auto& e, auto& l) { l.region.end = e.number(-HUGE_VAL, HUGE_VAL); }},
  {"cells", "the number of cells",
   [](auto& e, auto& l) { l.region.cells = e.whole(1, mm::limits::cells); }},
  {"growth", "the width of the last cell over that of the first (1)",
   [](auto& e, auto& l) { l.region.growth = e.positive(); }},
  {"scattering", "sigma_s (1)",
   [](auto& e, auto& l) { l.scattering = e.number(0, HUGE_VAL); }},
  {"absorption", "sigma_a (0)",
   [](auto& e, auto& l) { l.absorption = e.number(0, HUGE_VAL); }},
  {"source", "G (0)",
   [](auto& e, auto& l) { l.source = e.number(-HUGE_VAL, HUGE_VAL); }},
  {"initial", "f at t = 0 (0)",
   [](auto& e, auto& l) { l.initial = e.number(-HUGE_VAL, HUGE_VAL); }},
};
// clang-format on

template <std::semiregular Target>
std::vector<KeyHelp> help_of(const std::vector<Key<Target>>& table) {
  std::vector<KeyHelp> result;
  result.reserve(table.size());
  for (const Key<Target>& key : table) result.push_back({key.name, key.help, key.takes_list});
  return result;
}

template <std::semiregular Target>
void read_entries(const Entries& entries, const std::vector<Key<Target>>& table, const char* advice,
                  Target& target) {
  for (const Entry& entry : entries.list) {
    const auto key = std::ranges::find(table, entry.key, &Key<Target>::name);
    if (entries.find(entry.key) != &entry)
      refuse({entry.where, ": ", entry.key, " is given twice"});
    if (key != table.end()) {
      key->read(entry, target);
      continue;
    }
    std::string known;
    for (const Key<Target>& other : table) known += text({known.empty() ? "" : ", ", other.name});
    refuse({entry.where, ": there is no key '", entry.key, "' here. The keys are ", known, advice});
  }
}

std::vector<Layer> read_layers(const std::vector<Entries>& regions, const Settings& settings) {
  const mm::Index most_cells =
      std::min(mm::limits::cells, mm::limits::unknowns / (settings.order * settings.ordinates));
  std::vector<Layer> layers;
  mm::Index cells = 0;
  for (const Entries& entries : regions) {
    const double start = layers.empty() ? settings.origin : layers.back().region.end;
    Layer& layer = layers.emplace_back();
    read_entries(entries, region_table, ". Those of the whole slab go above the first region",
                 layer);
    for (const char* key : {"end", "cells"}) {
      if (entries.find(key) == nullptr) refuse({entries.where, ": the region needs '", key, "'"});
    }
    if (layer.region.end <= start) {
      entries.find("end")->refuse(text({"greater than ", start, ", where the region starts"}));
    }
    if (layer.region.cells > most_cells - cells) {
      entries.find("cells")->refuse(
          text({most_cells - cells, " at most, since a slab may have ", mm::limits::cells,
                " cells and ", mm::limits::unknowns, " unknowns (cells x order x ordinates)"}));
    }
    cells += layer.region.cells;
  }
  return layers;
}

/// Checks the keys that must fit together. `given` has the entries that count first.
void reconcile(const Entries& given, Settings& settings) {
  const bool left_periodic = settings.left.kind == mm::Boundary::Kind::periodic;
  if (left_periodic != (settings.right.kind == mm::Boundary::Kind::periodic)) {
    given.find(left_periodic ? "left" : "right")->refuse("a wall, unless both ends are periodic");
  }
  const Entry* ordinates = given.find("ordinates");
  if (settings.velocities == nullptr) {
    if (ordinates != nullptr && settings.ordinates != 2) ordinates->refuse("2 for telegraph");
    settings.ordinates = 2;
  }
  if (settings.velocities == mm::double_gauss && settings.ordinates % 2 != 0) {
    ordinates->refuse("even for double_gauss");
  }
  if (!settings.steady && settings.times.empty()) {
    refuse({"there are no output times: give times, or ask for the steady state with steady"});
  }
  if (settings.steady) settings.times.clear();
  settings.left.wall = settings.right.wall = settings.wall;
}

mm::Problem problem_of(const Settings& settings, const std::vector<Layer>& layers) {
  std::vector<mm::Region> regions;
  std::vector<double> interfaces;
  for (const Layer& layer : layers) {
    if (!regions.empty()) interfaces.push_back(regions.back().end);
    regions.push_back(layer.region);
  }
  const auto piecewise = [&](double Layer::*member) {
    std::vector<double> values(layers.size());
    std::ranges::transform(layers, values.begin(), member);
    return mm::Piecewise(interfaces, values);
  };
  const bool emits = std::ranges::any_of(layers, [](const Layer& l) { return l.source != 0; });
  return {.mesh = mm::Mesh::regions(settings.origin, regions),
          .velocities = settings.velocities == nullptr ? mm::telegraph()
                                                       : settings.velocities(settings.ordinates),
          .epsilon = settings.epsilon,
          .scattering = piecewise(&Layer::scattering),
          .absorption = piecewise(&Layer::absorption),
          .source = emits ? mm::Source(piecewise(&Layer::source)) : 0.0,
          .left = settings.left,
          .right = settings.right,
          .initial = piecewise(&Layer::initial)};
}

}  // namespace

std::vector<KeyHelp> slab_keys() { return help_of(slab_table); }
std::vector<KeyHelp> region_keys() { return help_of(region_table); }

Case make_case(const std::vector<Document>& documents) {
  Settings settings;
  Entries given;
  std::vector<Entries> regions;
  for (const auto& [entries, own_regions] : documents) {
    const bool has_times = entries.find("times") != nullptr;
    if (has_times) settings.steady = false;
    read_entries(entries, slab_table, " and [[region]]", settings);
    if (has_times && settings.steady) entries.find("steady")->refuse("false if times are given");
    given.list.insert(given.list.begin(), entries.list.begin(), entries.list.end());
    if (!own_regions.empty()) regions = own_regions;
  }
  if (regions.empty()) {
    const std::string& file = documents.front().slab.where;
    refuse({"there is no region", file.empty() ? "" : " in ", file,
            ": give a [[region]] in a case file, or a flag such as --region end=1 cells=20"});
  }
  const std::vector<Layer> layers = read_layers(regions, settings);
  reconcile(given, settings);
  double from = settings.origin;
  double to = layers.back().region.end;
  if (const Entry* view = given.find("view")) {
    from = std::max(from, settings.view.front());
    to = std::min(to, settings.view.back());
    if (settings.view.size() != 2 || from >= to) view->refuse(view_rule);
  }
  return {problem_of(settings, layers),
          {settings.order, settings.strategy},
          settings.options,
          settings.times,
          from,
          to};
}

}  // namespace slab
