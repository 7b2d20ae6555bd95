#pragma once

#include <functional>

#include <micromacro/solver/goal.hpp>

#include "nested_keys.hpp"

// The keys of a case, each read by itself. Those of the whole slab are also flags.
namespace slab {

/// split_gauss(), by the signature of the other rules. The case supplies the indices.
inline mm::Quadrature split_rule(mm::Index ordinates) { return mm::split_gauss(ordinates, 1); }

/// What the keys of the whole slab say.
struct Settings {
  using Velocities = mm::Quadrature (*)(mm::Index);

  mm::Stack stack;
  mm::Goal goal;
  Velocities velocities = mm::double_gauss;  // null for the telegraph equation
  mm::Index ordinates = 16;
  mm::Wall wall = mm::Wall::upwind;
  int order = 3;
  mm::StrategyKind strategy = mm::StrategyKind::fully_implicit;
  bool steady = false;
  std::string find;  // "k" or "alpha", which counts as steady
  bool estimate = true;
  bool pictures = true;
  std::vector<double> view, depths, probes;
};

/// What those of one region say.
struct Region {
  mm::Layer layer;
  mm::Region cells{};
};

inline constexpr const char* view_rule = "two increasing values of x that take in some of the slab";

inline mm::Phase henyey_greenstein(const Entry& entry) {
  const double anisotropy = entry.finite();
  if (std::abs(anisotropy) >= 1) entry.refuse("above -1 and below 1");
  return mm::henyey_greenstein(anisotropy);
}

inline mm::Phase legendre_moments(const Entry& entry) {
  const std::vector<double> moments = entry.numbers("a list 1, g, ... of Legendre moments");
  return located(entry, [&] { return mm::legendre_moments(moments); });
}

inline std::vector<double> cosines_of(const Entry& entry) {
  const char* allowed = "up to 200 cosines, each above 0 and at most 1";
  std::vector<double> cosines = entry.numbers(allowed);
  for (double& cosine : cosines) cosine = mm::snap_to_range(cosine, 0, 1);
  if (cosines.size() > 200 || std::ranges::min(cosines) <= 0 || std::ranges::max(cosines) > 1)
    entry.refuse(allowed);
  return cosines;
}

inline std::vector<double> frequencies_of(const Entry& entry) {
  const char* allowed = "a list of frequencies, from 0 on";
  std::vector<double> frequencies = entry.numbers(allowed);
  if (std::ranges::min(frequencies) < 0) entry.refuse(allowed);
  return frequencies;
}

inline std::vector<double> output_times(const Entry& entry) {
  const std::string allowed = "increasing times, from 0 on, or a range with from, to and count";
  std::vector<double> times =
      entry.parts.empty() ? entry.numbers(allowed) : times_in_range({entry.where, entry.parts});
  if (times[0] < 0 || std::ranges::adjacent_find(times, std::greater_equal()) != times.end()) {
    entry.refuse(allowed);
  }
  return times;
}

// clang-format off
inline const std::vector<Key<Settings>> slab_table{
  {"epsilon", "The Knudsen number (1)",
   [](auto& e, auto& s) { s.stack.epsilon = e.number(1e-100, 1e100); }},
  {"speed", "The particles' speed, in place of epsilon, for cross sections per length",
   [](auto& e, auto& s) { s.stack.speed = e.number(1e-100, 1e100); }},
  {"radiation_constant", "a, for thermal radiation (1)",
   [](const Entry& e, Settings&) { static_cast<void>(e.number(1e-100, 1e100)); }},
  {"origin", "x at the left wall (0)",
   [](auto& e, auto& s) { s.stack.origin = e.number(-1e300, 1e300); }},
  {"left", "vacuum (the default), reflective, periodic, the inflow a + b |v| + ... as a b ..., or words key=value with any of inflow or current or temperature, beam, cosine, albedo, specular, index or outside_index, group or spectrum, from and until. A strength may be a table, as in beam.file=drive.csv",
   [](auto& e, auto& s) { read_wall(e, s.stack.left, s.stack.left_on); }, Takes::list},
  {"right", "As for left",
   [](auto& e, auto& s) { read_wall(e, s.stack.right, s.stack.right_on); }, Takes::list},
  {"plane", "A plane source, as words key=value with position, strength (1), from and until",
   [](auto& e, auto& s) { s.stack.planes = {read_plane(e)}; }, Takes::list},
  {"times", "The output times, or the words from=A to=B count=N",
   [](auto& e, auto& s) { s.goal.times = output_times(e); }, Takes::list},
  {"steady", "Solve for the steady state, in place of times",
   [](auto& e, auto& s) { s.steady = e.truth(); }, Takes::truth},
  {"frequencies", "In place of times: the response to light that is modulated, in cycles per unit time",
   [](auto& e, auto& s) { s.goal.frequencies = frequencies_of(e); }, Takes::list},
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
  {"profiles", "false asks only for what leaves, what each layer absorbs and the currents at depths (true)",
   [](auto& e, auto& s) { s.goal.profiles = e.truth(); }, Takes::truth},
  {"density_accuracy", "The same for the density",
   [](auto& e, auto& s) { s.goal.density_accuracy = e.number(1e-10, 0.1); }},
  {"effort", "Scales the work that may go into the accuracy or the errors (1)",
   [](auto& e, auto& s) { s.goal.effort = e.number(1e-6, 1e6); }},
  {"estimate", "Find the errors of the cells that are given (true)",
   [](auto& e, auto& s) { s.estimate = e.truth(); }, Takes::truth},
  {"pictures", "Draw the pictures (true)",
   [](auto& e, auto& s) { s.pictures = e.truth(); }, Takes::truth},
  {"view", "The range of x that the pictures show (all of it)",
   [](auto& e, auto& s) { s.view = e.numbers(view_rule); }, Takes::list},
  {"cosines", "Where to give f of the light at the walls, with its error (0.05 to 1, without)",
   [](auto& e, auto& s) { s.goal.cosines = cosines_of(e); }, Takes::list},
  {"depths", "The values of x at which to give the currents in each direction (the cells' edges)",
   [](auto& e, auto& s) { s.depths = e.numbers("values of x in the slab"); }, Takes::list},
  {"probes", "The values of x at which to follow the density and the temperature in time",
   [](auto& e, auto& s) { s.probes = e.numbers("values of x in the slab"); }, Takes::list},
  {"response", "A detector, as words key=value with name, at or layer, and weights or reaction; repeat it for more",
   read_later<Settings>, Takes::tables},
  {"measurement", "Data to fit, as words key=value with of, file or value, error or counts, against, response, specular, scale or free_scale, shift and free_shift; repeat it for more",
   read_later<Settings>, Takes::tables},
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

inline const std::vector<Key<Region>> region_table{
  {"end", "x at its right end",
   [](auto& e, auto& r) { r.cells.end = e.finite(); }},
  {"thickness", "in place of end",
   [](auto& e, auto& r) { r.layer.thickness = e.finite(); }},
  {"name", "for the results and the pictures",
   [](auto& e, auto& r) { r.layer.name = spelled(decoded(text_of(e, 80))); }},
  {"index", "its refractive index; speed is then that in a vacuum (1)",
   [](auto& e, auto& r) { r.layer.index = index_of(e); }},
  {"scattering", "sigma_s (1, or 0 with a speed)",
   [](auto& e, auto& r) { r.layer.scattering = e.finite(); }},
  {"absorption", "sigma_a (0)",
   [](auto& e, auto& r) { r.layer.absorption = e.finite(); }},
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
  {"mixture", "in place of a library, tables with a library, a material and a density each", read_later<Region>},
  {"density", "multiplies its cross sections; in atoms/(b cm) for a nuclide (1)", read_later<Region>},
  {"changes", "tables with at, an until for a ramp, and any of the keys from scattering to density", read_later<Region>},
  {"group", "that of the source and of initial; 1 is the fastest (1)", read_later<Region>},
  {"spectrum", "in its place, the share of each group", read_later<Region>},
  {"opacity", "for thermal radiation, in place of absorption: Sigma_a at T = 1 (0)",
   [](auto& e, auto&) { static_cast<void>(e.number(-1e100, 1e100)); }},
  {"opacity_power", "the power of T in it (0)",
   [](auto& e, auto&) { static_cast<void>(e.number(-100, 100)); }},
  {"heat_capacity", "de/dT per volume, at T = 1",
   [](auto& e, auto&) { static_cast<void>(e.positive()); }},
  {"heat_capacity_power", "the power of T in it (0)",
   [](auto& e, auto&) { if (e.number(-99, 99) <= -1) e.refuse("above -1, or the energy is infinite"); }},
  {"temperature", "T at t = 0 (0)",
   [](auto& e, auto&) { static_cast<void>(e.number(0, 1e50)); }},
  {"radiation_temperature", "that of the radiation (the same)",
   [](auto& e, auto&) { static_cast<void>(e.number(0, 1e50)); }},
  {"source", "G, or a table of it against time (0)",
   [](auto& e, auto& r) { r.layer.source = (r.layer.source_shape = table_in(e)) ? 1 : e.finite(); }},
  {"from", "when the source comes on (0)",
   [](auto& e, auto& r) { r.layer.source_on.from = e.number(0, 1e300); }},
  {"until", "when it goes off (never)",
   [](auto& e, auto& r) { r.layer.source_on.until = e.positive(); }},
  {"initial", "f at t = 0 (0)",
   [](auto& e, auto& r) { r.layer.initial = e.finite(); }},
  {"fit", "what measurements are to find: any of absorption, scattering, reduced_scattering, anisotropy and thickness", read_later<Region>},
  {"bounds", "the least and the most of those, as in bounds.absorption=0 0.1", read_later<Region>},
  {"cells", "the number of cells, in every region or in none (as the accuracy needs)",
   [](auto& e, auto& r) { r.cells.cells = e.whole(1, mm::limits::cells); }},
  {"growth", "the width of the last cell over that of the first (1)",
   [](auto& e, auto& r) { r.cells.growth = e.positive(); }},
};
// clang-format on

inline Region read_region(const Entries& entries) {
  Region region;
  read_entries(entries, region_table, ". Those of the whole slab go above the first region",
               region);
  if (!entries.has("end") && !entries.has("thickness"))
    refuse({entries.where, ": the region needs 'end' or 'thickness'"});
  entries.require_not_both("end", "thickness");
  entries.require_not_both("group", "spectrum");
  require_window(entries, region.layer.source_on);
  if (!region.layer.source_on.is_always() && !entries.has("source"))
    refuse({entries.where, ": the region needs 'source', which is what from and until switch"});
  return region;
}

}  // namespace slab
