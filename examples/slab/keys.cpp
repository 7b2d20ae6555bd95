#include "keys.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "support/messages.hpp"

namespace slab {
namespace {

using support::refuse;
using support::text;

template <std::semiregular Target>
struct Key {
  const char* name;
  const char* help;
  void (*read)(const Entry&, Target&);
  Takes takes = Takes::word;
};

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

/// Refuses two keys that stand for each other.
void require_not_both(const Entries& entries, const char* key, const char* other) {
  if (entries.find(key) != nullptr && entries.find(other) != nullptr)
    entries.find(other)->refuse(text({"left out, since ", key, " is given"}));
}

void require_key(const Entries& entries, const char* subject, const char* key) {
  if (entries.find(key) == nullptr) refuse({entries.where, ": ", subject, " needs '", key, "'"});
}

/// For a key whose meaning depends on the number of groups.
template <std::semiregular Target>
void read_later(const Entry& /*entry*/, Target& /*target*/) {}

const std::string& text_of(const Entry& entry, std::size_t most) {
  if (entry.words.size() != 1 || entry.words[0].size() > most || !entry.parts.empty())
    entry.refuse(text({"a text of up to ", most, " bytes"}));
  return entry.words[0];
}

double cosine_of(const Entry& entry) {
  const double cosine = entry.finite();
  if (cosine <= 0 || cosine > 1) entry.refuse("above 0 and at most 1");
  return cosine;
}

mm::Phase henyey_greenstein(const Entry& entry) {
  const double anisotropy = entry.finite();
  if (std::abs(anisotropy) >= 1) entry.refuse("above -1 and below 1");
  return mm::henyey_greenstein(anisotropy);
}

mm::Phase legendre_moments(const Entry& entry) {
  const std::vector<double> moments = entry.numbers("a list 1, g, ... of Legendre moments");
  try {
    return mm::legendre_moments(moments);
  } catch (const mm::InvalidInput& error) {
    refuse({entry.where, ": ", error.what()});
  }
}

void require_window(const Entries& entries, const mm::Window& on) {
  if (on.until > on.from * (1 + 1e-12)) return;
  entries.find("until")->refuse(text({"later than from = ", on.from, ", by more than rounding"}));
}

mm::Boundary polynomial_inflow(const Entry& entry, const char* allowed) {
  const std::vector<double> terms = entry.numbers(allowed);
  if (terms.size() == 1) return mm::inflow(terms[0]);
  return mm::inflow([terms](double v) {
    double f = 0;
    for (std::size_t i = terms.size(); i > 0; --i) f = f * std::abs(v) + terms[i - 1];
    return f;
  });
}

struct Light {
  mm::Boundary wall;
  mm::Window on;
  mm::Beam beam = {};
  mm::Surface surface = {};
};

struct Plane {
  double position = 0;
  double strength = 1;
  mm::Window on;
};

struct Range {
  double from = 0;
  double to = 0;
  std::int64_t count = 0;
};

// clang-format off
const std::vector<Key<Light>> wall_table{
  {"inflow", "",
   [](auto& e, auto& w) { w.wall = polynomial_inflow(e, "f, or a list a, b, ... for f = a + b |v| + ..."); }},
  {"current", "", [](auto& e, auto& w) { w.wall = mm::inflow_current(e.finite()); }},
  {"beam", "", [](auto& e, auto& w) { w.beam.current = e.finite(); }},
  {"cosine", "", [](auto& e, auto& w) { w.beam.cosine = cosine_of(e); }},
  {"albedo", "", [](auto& e, auto& w) { w.surface.albedo = e.number(0, 1); }},
  {"specular", "", [](auto& e, auto& w) { w.surface.specular = e.number(0, 1); }},
  {"index", "", [](auto& e, auto& w) { w.surface.index = e.number(0.01, 100); }},
  {"group", "", read_later<Light>},
  {"spectrum", "", read_later<Light>},
  {"from", "", [](auto& e, auto& w) { w.on.from = e.number(0, 1e300); }},
  {"until", "", [](auto& e, auto& w) { w.on.until = e.positive(); }},
};

const std::vector<Key<Plane>> plane_table{
  {"position", "", [](auto& e, auto& p) { p.position = e.finite(); }},
  {"strength", "", [](auto& e, auto& p) { p.strength = e.finite(); }},
  {"from", "", [](auto& e, auto& p) { p.on.from = e.number(0, 1e300); }},
  {"until", "", [](auto& e, auto& p) { p.on.until = e.positive(); }},
};

const std::vector<Key<Range>> range_table{
  {"from", "", [](auto& e, auto& r) { r.from = e.number(0, 1e300); }},
  {"to", "", [](auto& e, auto& r) { r.to = e.number(0, 1e300); }},
  {"count", "", [](auto& e, auto& r) { r.count = e.whole(2, 1'000'000); }},
};
// clang-format on

void require_coherent(const Entries& parts, const Light& light) {
  const auto has = [&](const char* key) { return parts.find(key) != nullptr; };
  require_not_both(parts, "inflow", "current");
  require_not_both(parts, "group", "spectrum");
  if ((has("group") || has("spectrum")) && !has("inflow") && !has("current") && !has("beam"))
    refuse(
        {parts.where, ": the wall needs 'inflow' or 'current', to put in its group or spectrum"});
  if (has("cosine")) require_key(parts, "a cosine", "beam");
  if ((has("from") || has("until")) && !has("inflow") && !has("current") && !has("beam"))
    refuse({parts.where, ": the wall needs 'inflow' or 'current', or a 'beam', to switch"});
  require_window(parts, light.on);
  if (light.surface.albedo + light.surface.specular > 1 + 4e-16) {
    parts.find("specular")
        ->refuse(text({"at most 1 less albedo = ", light.surface.albedo,
                       ", or the wall would return more than it gets"}));
  }
}

void read_wall(const Entry& entry, mm::Boundary& wall, mm::Window& on) {
  Light light{mm::vacuum(), {}};
  if (!entry.parts.empty()) {
    const Entries parts{entry.where, entry.parts};
    read_entries(parts, wall_table, ". Those of the whole slab go above [left] and [right]", light);
    require_coherent(parts, light);
  } else if (entry.is("reflective")) {
    light.wall = mm::reflective();
  } else if (entry.is("periodic")) {
    light.wall = mm::periodic();
  } else if (!entry.is("vacuum") && !entry.is(canonical(a_table))) {
    light.wall = polynomial_inflow(entry,
                                   "vacuum, reflective, periodic, an inflow f, a list a, b, ... "
                                   "for f = a + b |v| + ..., or a table");
  }
  wall = light.wall.with(light.beam).with(light.surface);
  on = light.on;
}

mm::PlaneSource read_plane(const Entry& entry) {
  if (entry.parts.empty())
    entry.refuse("a table with a position, and any of strength, from and until");
  const Entries parts{entry.where, entry.parts};
  Plane plane;
  read_entries(parts, plane_table, ". Those of the whole slab go above [plane]", plane);
  require_key(parts, "the plane source", "position");
  require_window(parts, plane.on);
  return {plane.position, mm::Signal(plane.strength).during(plane.on)};
}

std::vector<double> cosines_of(const Entry& entry) {
  const char* allowed = "up to 200 cosines, each above 0 and at most 1";
  std::vector<double> cosines = entry.numbers(allowed);
  if (cosines.size() > 200 || std::ranges::min(cosines) <= 0 || std::ranges::max(cosines) > 1)
    entry.refuse(allowed);
  return cosines;
}

std::vector<double> times_in_range(const Entries& parts) {
  Range range;
  read_entries(parts, range_table, "", range);
  for (const char* key : {"to", "count"}) require_key(parts, "the range of times", key);
  if (range.to <= range.from) parts.find("to")->refuse(text({"later than from = ", range.from}));
  std::vector<double> times;
  const auto gaps = static_cast<double>(range.count - 1);
  for (double n = 0; n < gaps; ++n)
    times.push_back(range.from + (range.to - range.from) * n / gaps);
  times.push_back(range.to);
  return times;
}

std::vector<double> output_times(const Entry& entry) {
  const std::string allowed = "increasing times, from 0 on, or a range with from, to and count";
  std::vector<double> times =
      entry.parts.empty() ? entry.numbers(allowed) : times_in_range({entry.where, entry.parts});
  if (times[0] < 0 || std::ranges::adjacent_find(times, std::greater_equal()) != times.end()) {
    entry.refuse(allowed);
  }
  return times;
}

// clang-format off
const std::vector<Key<Settings>> slab_table{
  {"epsilon", "The Knudsen number (1)",
   [](auto& e, auto& s) { s.stack.epsilon = e.number(1e-100, 1e100); }},
  {"speed", "The particles' speed, in place of epsilon, for cross sections per length",
   [](auto& e, auto& s) { s.stack.speed = e.number(1e-100, 1e100); }},
  {"origin", "x at the left wall (0)",
   [](auto& e, auto& s) { s.stack.origin = e.number(-1e300, 1e300); }},
  {"left", "vacuum (the default), reflective, periodic, the inflow a + b |v| + ... as a b ..., or words key=value with any of inflow or current, beam, cosine, albedo, specular, index, group or spectrum, from and until",
   [](auto& e, auto& s) { read_wall(e, s.stack.left, s.stack.left_on); }, Takes::list},
  {"right", "As for left",
   [](auto& e, auto& s) { read_wall(e, s.stack.right, s.stack.right_on); }, Takes::list},
  {"plane", "A plane source, as words key=value with position, strength (1), from and until",
   [](auto& e, auto& s) { s.stack.planes = {read_plane(e)}; }, Takes::list},
  {"times", "The output times, or the words from=A to=B count=N",
   [](auto& e, auto& s) { s.goal.times = output_times(e); }, Takes::list},
  {"steady", "Solve for the steady state, in place of times",
   [](auto& e, auto& s) { s.steady = e.truth(); }, Takes::truth},
  {"find", "k or alpha, in place of times or steady",
   [](const Entry& e, Settings& s) { s.find = e.choice<std::string>({{"k", "k"}, {"alpha", "alpha"}}); }},
  {"reactivity", "Start from the critical mode, with fission scaled to this (k - 1) / k",
   [](const Entry& e, Settings&) { static_cast<void>(e.number(-1e6, 0.999)); }},
  {"speeds", "The speed of each group, or energies for neutrons of an OpenMC library (those of the libraries)",
   read_later<Settings>, Takes::list},
  {"accuracy", "The error to aim for, if no region gives cells (1e-4)",
   [](auto& e, auto& s) { s.goal.accuracy = e.number(1e-10, 0.1); }},
  {"relative", "Make that a share of each result itself, as behind a shield",
   [](auto& e, auto& s) { s.goal.relative = e.truth(); }, Takes::truth},
  {"density_accuracy", "The same for the density",
   [](auto& e, auto& s) { s.goal.density_accuracy = e.number(1e-10, 0.1); }},
  {"effort", "Scales the work that may go into the accuracy or the errors (1)",
   [](auto& e, auto& s) { s.goal.effort = e.number(1e-6, 1e6); }},
  {"estimate", "Find the errors of the cells that are given (true)",
   [](auto& e, auto& s) { s.estimate = e.truth(); }, Takes::truth},
  {"view", "The range of x that the pictures show (all of it)",
   [](auto& e, auto& s) { s.view = e.numbers(view_rule); }, Takes::list},
  {"cosines", "Where to give f of the light that leaves, with its error (0.05 to 1, without)",
   [](auto& e, auto& s) { s.goal.cosines = cosines_of(e); }, Takes::list},
  {"depths", "The values of x at which to give the currents in each direction (the cells' edges)",
   [](auto& e, auto& s) { s.depths = e.numbers("values of x in the slab"); }, Takes::list},
  {"wall", "How inflows enter: upwind (the default), half_space or close_loop",
   [](auto& e, auto& s) { s.wall = e.choice(support::names_of(s.wall)); }},
  {"velocities", "double_gauss (the default), split_gauss (the default with an index above 1), gauss_legendre, grazing_gauss or telegraph",
   [](const Entry& e, Settings& s) {
     s.velocities = e.choice<Settings::Velocities>({{"double_gauss", mm::double_gauss},
                                                    {"gauss_legendre", mm::gauss_legendre},
                                                    {"grazing_gauss", mm::grazing_gauss},
                                                    {"split_gauss", split_rule},
                                                    {"telegraph", nullptr}});
   }},
  {"ordinates", "The number of velocities (16, or as the accuracy needs)",
   [](auto& e, auto& s) { s.ordinates = e.whole(2, mm::limits::ordinates); }},
  {"order", "The order in space and time, from 1 to 5 (3, or as the accuracy needs)",
   [](auto& e, auto& s) { s.order = static_cast<int>(e.whole(1, mm::limits::order)); }},
  {"strategy", "1, 2, 3 or implicit (the default)",
   [](auto& e, auto& s) { s.strategy = e.choice(support::names_of(s.strategy)); }},
  {"tolerance", "Choose the steps for this error in time",
   [](auto& e, auto& s) { s.goal.options.tolerance = e.number(1e-12, 0.1); }},
  {"time_step", "The step, in place of the automatic one",
   [](auto& e, auto& s) { s.goal.options.time_step = e.positive(); }},
  {"limiter", "Damp oscillations at fronts",
   [](auto& e, auto& s) { s.goal.options.limiter = e.truth() ? mm::Limiter::after_step : mm::Limiter::none; },
   Takes::truth},
  {"threads", "The most threads (1)",
   [](auto& e, auto& s) { s.goal.options.threads = static_cast<int>(e.whole(1, 1024)); }},
  {"step_budget", "The most steps from one output time to the next (1e8)",
   [](auto& e, auto& s) { s.goal.options.step_budget = e.whole(1, 1'000'000'000'000'000); }},
};

const std::vector<Key<Region>> region_table{
  {"end", "x at its right end",
   [](auto& e, auto& r) { r.cells.end = e.finite(); }},
  {"thickness", "in place of end",
   [](auto& e, auto& r) { r.layer.thickness = e.positive(); }},
  {"name", "for the results and the pictures",
   [](auto& e, auto& r) { r.layer.name = text_of(e, 80); }},
  {"scattering", "sigma_s (1, or 0 with a speed)",
   [](auto& e, auto& r) { r.layer.scattering = e.number(0, HUGE_VAL); }},
  {"absorption", "sigma_a (0)",
   [](auto& e, auto& r) { r.layer.absorption = e.number(0, HUGE_VAL); }},
  {"anisotropy", "g of Henyey and Greenstein (0)",
   [](auto& e, auto& r) { r.layer.phase = henyey_greenstein(e); }},
  {"moments", "in its place, the Legendre moments 1 g ...",
   [](auto& e, auto& r) { r.layer.phase = legendre_moments(e); }},
  {"nu_fission", "for one group; absorption includes fission (0)",
   [](auto& e, auto&) { static_cast<void>(e.number(0, 1e100)); }},
  {"library", "in place of all those, an OpenMC or OpenSn file of cross sections",
   [](auto& e, auto&) { text_of(e, 4096); }},
  {"material", "a name in that file, if it has several",
   [](auto& e, auto&) { text_of(e, 256); }},
  {"library_temperature", "in kelvin, if it has several",
   [](auto& e, auto&) { static_cast<void>(e.positive()); }},
  {"group", "that of the source and of initial; 1 is the fastest (1)", read_later<Region>},
  {"spectrum", "in its place, the share of each group", read_later<Region>},
  {"source", "G (0)",
   [](auto& e, auto& r) { r.layer.source = e.finite(); }},
  {"from", "when the source comes on (0)",
   [](auto& e, auto& r) { r.layer.source_on.from = e.number(0, 1e300); }},
  {"until", "when it goes off (never)",
   [](auto& e, auto& r) { r.layer.source_on.until = e.positive(); }},
  {"initial", "f at t = 0 (0)",
   [](auto& e, auto& r) { r.layer.initial = e.finite(); }},
  {"cells", "the number of cells, in every region or in none (as the accuracy needs)",
   [](auto& e, auto& r) { r.cells.cells = e.whole(1, mm::limits::cells); }},
  {"growth", "the width of the last cell over that of the first (1)",
   [](auto& e, auto& r) { r.cells.growth = e.positive(); }},
};
// clang-format on

template <std::semiregular Target>
std::vector<KeyHelp> help_of(const std::vector<Key<Target>>& table) {
  std::vector<KeyHelp> result;
  result.reserve(table.size());
  for (const Key<Target>& key : table) result.push_back({key.name, key.help, key.takes});
  return result;
}

}  // namespace

void read_keys(const Entries& entries, Settings& settings) {
  read_entries(entries, slab_table, " and [[region]]", settings);
}

Region read_region(const Entries& entries) {
  Region region;
  read_entries(entries, region_table, ". Those of the whole slab go above the first region",
               region);
  if (entries.find("end") == nullptr && entries.find("thickness") == nullptr)
    refuse({entries.where, ": the region needs 'end' or 'thickness'"});
  require_not_both(entries, "end", "thickness");
  require_not_both(entries, "anisotropy", "moments");
  require_not_both(entries, "group", "spectrum");
  for (const char* key : {"scattering", "absorption", "anisotropy", "moments", "nu_fission"})
    require_not_both(entries, "library", key);
  for (const char* key : {"material", "library_temperature"}) {
    if (entries.find(key) != nullptr) require_key(entries, key, "library");
  }
  require_window(entries, region.layer.source_on);
  if (!region.layer.source_on.is_always() && entries.find("source") == nullptr)
    refuse({entries.where, ": the region needs 'source', which is what from and until switch"});
  return region;
}

std::vector<KeyHelp> slab_keys() { return help_of(slab_table); }
std::vector<KeyHelp> region_keys() { return help_of(region_table); }

}  // namespace slab
