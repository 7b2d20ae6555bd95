// The members of each dataclass that states a problem.
#pragma once

#include <micromacro/analysis/fourier.hpp>
#include <micromacro/fit/measurement.hpp>
#include <micromacro/groups/automatic.hpp>
#include <micromacro/thermal/automatic.hpp>

#include "reading.hpp"

namespace python {

// clang-format off
inline void read(From o, mm::Side& v) { choose(o, v, {"left", "right"}); }
inline void read(From o, mm::Wall& v) { choose(o, v, {"upwind", "close_loop", "half_space"}); }
inline void read(From o, mm::Boundary::Kind& v) { choose(o, v, {"periodic", "reflective", "open"}); }
inline void read(From o, mm::Flux& v) { choose(o, v, {"automatic", "alternating", "kinetic"}); }
inline void read(From o, mm::Start& v) { choose(o, v, {"automatic", "runge_kutta", "runge_kutta_same_order", "bdf_ramp", "graded"}); }
inline void read(From o, mm::Limiter& v) { choose(o, v, {"none", "after_step", "before_micro"}); }
inline void read(From o, mm::ErrorScale& v) { choose(o, v, {"largest", "present", "blended"}); }
inline void read(From o, mm::TimeFamily& v) { choose(o, v, {"imex_bdf", "imex_rk", "radau", "sdirk"}); }
inline void read(From o, mm::Score& v) { choose(o, v, {"flux", "total", "scattering", "absorption", "fission", "nu_fission", "temperature"}); }
inline void read(From o, mm::Property& v) { choose(o, v, {"absorption", "scattering", "anisotropy", "thickness", "reduced_scattering"}); }
inline void read(From o, mm::Observable& v) { choose(o, v, {"reflectance", "transmittance", "reflectance_lag", "transmittance_lag"}); }
inline void read(From o, mm::groups::Find& v) { choose(o, v, {"steady_state", "k", "alpha"}); }

inline void read(From o, mm::Signal& v) {
  read_coefficient<mm::Signal, 1, mm::Tabulated, mm::Piecewise>(o, v, "a number, a table or a function of t");
}
inline void read(From o, mm::Inflow& v) {
  read_coefficient<mm::Inflow, 2, mm::Tabulated>(o, v, "a number, a table, f(v) or f(v, t)");
}
inline void read(From o, mm::CrossSection& v) {
  read_coefficient<mm::CrossSection, 1, mm::Piecewise>(o, v, "a number or a function of x");
}
inline void read(From o, mm::Source& v) {
  read_coefficient<mm::Source, 3, mm::Tabulated, mm::Piecewise>(o, v, "a number, a table, G(x), G(x, t) or G(x, v, t)");
}
inline void read(From o, mm::thermal::Law& v) {
  read_coefficient<mm::thermal::Law, 2, mm::thermal::Law>(o, v, "a number, a power law, u(T) or u(x, T)");
}
inline void read(From o, mm::Initial& v) {
  if (py::isinstance<mm::Solution>(o)) {
    v = bound<mm::Solution>(o);
  } else if (py::isinstance(o, named("MicroMacro"))) {
    const Function rho(o.attr("rho")), g(o.attr("g"));
    v = mm::micro_macro([rho](double x) { return rho(x); }, [g](double x, double mu) { return g(x, mu); });
  } else {
    read_coefficient<mm::Initial, 2, mm::Piecewise>(o, v, "a number, f(x), f(x, v), micro_macro(rho, g) or a Solution");
  }
}
inline void read(From o, mm::ExactUncollided& v) {
  if (!o.is_none()) v = from<bool>(o);
}
inline void read(From o, mm::LayeredPhase& v) { v = bound<mm::Phase>(o); }

inline void read(From o, mm::Window& v) {
  if (!py::isinstance<py::tuple>(o) || py::len(o) != 2) throw WrongType(o, "a pair (from, until)");
  v = {from<double>(From(PyTuple_GET_ITEM(o.ptr(), 0))), from<double>(From(PyTuple_GET_ITEM(o.ptr(), 1)))};
}
inline void read(From o, mm::Surface& v) {
  Members(o, "Surface")("albedo", v.albedo)("specular", v.specular)("index", v.index)("outside_index", v.outside_index);
}
inline void read(From o, mm::Beam& v) { Members(o, "Beam")("current", v.current)("cosine", v.cosine); }
inline void read(From o, mm::Boundary& v) {
  Members(o, "Boundary")("kind", v.kind)("data", v.data)("wall", v.wall)("is_current", v.is_current)
      ("surface", v.surface)("beam", v.beam);
  v = v.with(v.surface).with(v.beam);
}
inline void read(From o, mm::PlaneSource& v) { Members(o, "PlaneSource")("position", v.position)("strength", v.strength); }
inline void read(From o, mm::Change& v) {
  Members(o, "Change")("at", v.at)("until", v.until)("scattering", v.scattering)("absorption", v.absorption)("phase", v.phase);
}
inline void read(From o, mm::Layer& v) {
  Members(o, "Layer")("thickness", v.thickness)("scattering", v.scattering)("absorption", v.absorption)
      ("source", v.source)("initial", v.initial)("source_on", v.source_on)("name", v.name)("phase", v.phase)
      ("index", v.index)("source_shape", v.source_shape)("changes", v.changes);
}

/// The members that the stacks of all three physics have.
template <class Stack>
  requires requires(Stack stack) { stack.layers; }
const Members& read_walls(const Members& members, Stack& v) {
  return members("layers", v.layers)("left", v.left)("right", v.right)("left_on", v.left_on)("right_on", v.right_on)
      ("origin", v.origin)("planes", v.planes);
}
inline void read(From o, mm::Stack& v) { read_walls(Members(o, "Stack"), v)("speed", v.speed)("epsilon", v.epsilon); }

inline void read(From o, mm::Options& v) {
  Members(o, "Options")("time_step", v.time_step)("start", v.start)("tolerance", v.tolerance)("limiter", v.limiter)
      ("nodal_cross_sections", v.nodal_cross_sections)("implicit_absorption", v.implicit_absorption)
      ("mirrored_fluxes", v.mirrored_fluxes)("threads", v.threads)("step_budget", v.step_budget)
      ("ramp_ratio", v.ramp_ratio)("ramp_tolerance", v.ramp_tolerance)("flux", v.flux)("error_scale", v.error_scale)
      ("shortest_feature", v.shortest_feature)("step_share", v.step_share)("first_step_share", v.first_step_share)
      ("exact_uncollided", v.exact_uncollided);
}
inline void read(From o, mm::Detector& v) {
  Members(o, "Detector")("at", v.at)("layer", v.layer)("score", v.score)("weights", v.weights)("name", v.name);
}
inline void read(From o, mm::Goal& v) {
  Members(o, "Goal")("accuracy", v.accuracy)("times", v.times)("relative", v.relative)("velocities", v.velocities)
      ("density_accuracy", v.density_accuracy)("effort", v.effort)("options", v.options)("cosines", v.cosines)
      ("profiles", v.profiles)("depths", v.depths)("frequencies", v.frequencies)("detectors", v.detectors);
}

inline void read(From o, mm::Unknown& v) {
  Members(o, "Unknown")("layer", v.layer)("property", v.property)("least", v.least)("most", v.most);
}
inline void read(From o, mm::Measurement& v) {
  Members(o, "Measurement")("observable", v.observable)("times", v.times)("frequencies", v.frequencies)
      ("values", v.values)("errors", v.errors)("are_counts", v.are_counts)("response", v.response)
      ("has_specular", v.has_specular)("scale", v.scale)("free_scale", v.free_scale)("shift", v.shift)
      ("free_shift", v.free_shift);
}

inline void read(From o, mm::groups::Yield& v) {
  Members(o, "groups.Yield")("nu_fission", v.nu_fission)("spectrum", v.spectrum)("decay", v.decay);
}
inline void read(From o, mm::groups::Material& v) {
  Members(o, "groups.Material")("total", v.total)("transfer", v.transfer)("yields", v.yields)("speeds", v.speeds)
      ("fission", v.fission)("energies", v.energies)("name", v.name)("imbalance", v.imbalance)
      ("lacks_decay_rates", v.lacks_decay_rates)("is_per_nuclide", v.is_per_nuclide);
}
inline void read(From o, mm::groups::Ingredient& v) { Members(o, "groups.Ingredient")("material", v.material)("density", v.density); }
inline void read(From o, mm::groups::Change& v) { Members(o, "groups.Change")("at", v.at)("until", v.until)("material", v.material); }
inline void read(From o, mm::groups::Layer& v) {
  Members(o, "groups.Layer")("thickness", v.thickness)("material", v.material)("source", v.source)("initial", v.initial)
      ("spectrum", v.spectrum)("source_on", v.source_on)("name", v.name)("source_shape", v.source_shape)("changes", v.changes);
}
inline void read(From o, mm::groups::Stack& v) {
  read_walls(Members(o, "groups.Stack"), v)("left_spectrum", v.left_spectrum)("right_spectrum", v.right_spectrum)
      ("fission_scale", v.fission_scale)("reactivity", v.reactivity);
}

inline void read(From o, mm::thermal::Boundary& v) {
  if (py::isinstance(o, named("Boundary"))) return read(o, v.wall);
  Members(o, "thermal.Boundary")("wall", v.wall)("temperature", v.temperature);
}
inline void read(From o, mm::thermal::Layer& v) {
  Members(o, "thermal.Layer")("thickness", v.thickness)("opacity", v.opacity)("energy", v.energy)
      ("temperature", v.temperature)("radiation_temperature", v.radiation_temperature)("scattering", v.scattering)
      ("source", v.source)("source_on", v.source_on)("name", v.name);
}
inline void read(From o, mm::thermal::Stack& v) {
  read_walls(Members(o, "thermal.Stack"), v)("speed", v.speed)("radiation_constant", v.radiation_constant);
}

inline mm::Problem problem_from(From o) {
  mm::Problem v{mm::Mesh({0, 1})};
  Members(o, "Problem")("mesh", v.mesh)("velocities", v.velocities)("epsilon", v.epsilon)("scattering", v.scattering)
      ("absorption", v.absorption)("source", v.source)("left", v.left)("right", v.right)("initial", v.initial)
      ("breakpoints", v.breakpoints)("start_time", v.start_time)("phase", v.phase)("planes", v.planes);
  return v;
}
inline void read(From o, mm::UniformMedium& v) {
  Members(o, "UniformMedium")("velocities", v.velocities)("epsilon", v.epsilon)("scattering", v.scattering)
      ("absorption", v.absorption)("width", v.width)("phase", v.phase);
}
inline void read(From o, mm::Partition& v) {
  Members(o, "Partition")("current", v.current)("gradient", v.gradient)("absorption", v.absorption)("streaming", v.streaming);
}
// clang-format on

/// A row of a table, or its rows. What is left out is 0, as in C++.
template <class Row>
  requires requires(Row row) { row.entries; }
void read(From given, Row& row) {
  if (!py::isinstance<py::iterable>(given) || py::len(given) > std::size(row.entries))
    throw WrongType(given, "a list of " + std::to_string(std::size(row.entries)) + " at most");
  for (auto* entry = std::begin(row.entries); const py::handle item : given)
    read(From(item), *entry++);
}

inline void read(From given, mm::Scheme& scheme) {
  const Members members(given, "Scheme");
  mm::Partition partition;
  members("order", scheme.order)("strategy", partition);
  using enum mm::StrategyKind;
  mm::TimeMethod method =
      mm::Scheme{scheme.order, partition.streaming ? fully_implicit : strategy3}.time;
  const py::object time = members["time"];
  if (py::isinstance(time, named("ImexMultistep"))) {
    mm::ImexMultistep table{};
    Members(time, "ImexMultistep")("steps", table.steps)("a", table.a)("b", table.b)("c", table.c);
    scheme = mm::make_scheme(scheme.order, partition, table);
  } else if (py::isinstance(time, named("ImexTableau"))) {
    mm::ImexTableau table{};
    Members(time, "ImexTableau")("stages", table.stages)("explicit_rows", table.explicit_rows)(
        "implicit_rows", table.implicit_rows);
    scheme = mm::make_scheme(scheme.order, partition, table);
  } else {
    if (!time.is_none())
      Members(time, "TimeMethod")("family", method.family)("index", method.index);
    scheme = mm::make_scheme(scheme.order, partition, method);
  }
}

}  // namespace python
