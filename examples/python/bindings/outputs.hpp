// From the library's results to Python's objects. Every array is a copy that owns its data.
#pragma once

#include <micromacro/automatic/derivatives.hpp>
#include <micromacro/fit/fit.hpp>
#include <micromacro/groups/solution.hpp>

#include "reading.hpp"

namespace python {

/// A result. Its overloads of write() are found by this, wherever they are declared.
struct To {};

/// A number, a text, or one of the classes that are bound as they are.
template <std::copyable T>
py::object write(To /*to*/, const T& value) {
  return py::cast(value, py::return_value_policy::copy);
}

template <std::copyable T>
py::object shown(const T& value) {
  return write(To{}, value);
}

/// An instance of one of the package's dataclasses.
py::object record(const char* type, const std::copyable auto&... members) {
  return named(type)(shown(members)...);
}

/// One member of each of these records.
template <std::ranges::sized_range Rows, class Member>
py::object column(const Rows& rows, Member member) {
  using Value = std::remove_cvref_t<std::invoke_result_t<Member, std::ranges::range_value_t<Rows>>>;
  py::array_t<Value> array(static_cast<py::ssize_t>(std::ranges::size(rows)));
  std::ranges::transform(rows, array.mutable_data(),
                         [&](const auto& row) { return std::invoke(member, row); });
  return array;
}

inline py::object write(To /*to*/, const py::object& made) { return made; }
inline py::object write(To /*to*/, const std::vector<double>& values) {
  return column(values, std::identity());
}
inline py::object write(To /*to*/, const std::array<double, 2>& values) {
  return column(values, std::identity());
}

template <class Scalar, int Columns, int... Layout>
py::object write(To /*to*/,
                 const Eigen::Matrix<Scalar, Eigen::Dynamic, Columns, Layout...>& matrix) {
  py::array_t<Scalar> array(Columns == 1 ? std::vector{matrix.rows()}
                                         : std::vector{matrix.rows(), matrix.cols()});
  for (mm::Index i = 0; i < matrix.size(); ++i)
    array.mutable_data()[i] = matrix(i / matrix.cols(), i % matrix.cols());
  return array;
}

template <std::copyable T>
py::object write(To /*to*/, const std::optional<T>& value) {
  return value ? shown(*value) : py::none();
}

template <std::copyable T>
py::object write(To /*to*/, const std::vector<T>& values) {
  py::list list;
  for (const T& value : values) list.append(shown(value));
  return list;
}

template <std::copyable T>
py::object write(To /*to*/, const std::array<T, 2>& sides) {
  return py::make_tuple(shown(sides[0]), shown(sides[1]));
}

/// `of` gives the Estimate in each of these records.
template <std::ranges::sized_range Rows, class Of>
py::object estimates(const Rows& rows, Of of) {
  return record("Estimates",
                column(rows, [&](const auto& row) { return std::invoke(of, row).value; }),
                column(rows, [&](const auto& row) { return std::invoke(of, row).error; }));
}

// clang-format off
inline py::object write(To /*to*/, const mm::Estimate& v) { return record("Estimate", v.value, v.error); }
inline py::object write(To /*to*/, const std::vector<mm::Estimate>& v) { return estimates(v, std::identity()); }
inline py::object write(To /*to*/, const std::array<mm::Estimate, 2>& v) { return estimates(v, std::identity()); }
inline py::object write(To /*to*/, const std::vector<mm::DepthFlows>& v) {
  using Row = mm::DepthFlows;
  return record("DepthFlows", column(v, &Row::x), estimates(v, &Row::rightward), estimates(v, &Row::leftward));
}
inline py::object write(To /*to*/, const std::vector<mm::FrequencyResponse>& v) {
  using Row = mm::FrequencyResponse;
  return record("FrequencyResponses", column(v, &Row::frequency), column(v, &Row::reflectance), column(v, &Row::transmittance),
                column(v, &Row::reflectance_error), column(v, &Row::transmittance_error));
}
inline py::object write(To /*to*/, const mm::Warning& v) { return py::str(v.message); }
inline py::object write(To /*to*/, const mm::Frame& v) { return record("Frame", v.time, v.density, v.current); }
inline py::object write(To /*to*/, const mm::Parts& v) { return record("Parts", v.specular, v.direct, v.diffuse); }
inline py::object write(To /*to*/, const mm::Flow& v) { return record("Flow", v.direct, v.diffuse); }
inline py::object write(To /*to*/, const mm::Flows& v) { return record("Flows", v.rightward, v.leftward); }
inline py::object write(To /*to*/, const mm::WallCurrents& v) { return record("WallCurrents", v.incoming, v.outgoing, v.net); }
inline py::object write(To /*to*/, const mm::Tally& v) {
  return record("Tally", v.incoming, v.outgoing, v.emitted, v.initial, v.content, v.absorbed, v.interfaces, v.parts, v.produced);
}
inline py::object write(To /*to*/, const mm::Balance& v) {
  return record("Balance", v.initial, v.content, v.entered, v.left, v.absorbed, v.emitted, v.leakage, v.residual, v.produced);
}
inline py::object write(To /*to*/, const mm::Attempt& v) { return record("Attempt", v.answer, v.error); }
inline py::object write(To /*to*/, const mm::LayerDerivatives& v) {
  return record("LayerDerivatives", v.absorption, v.scattering, v.anisotropy, v.thickness);
}
inline py::object write(To /*to*/, const mm::FittedValue& v) {
  return record("FittedValue", v.name, v.value, v.error, v.numerical_error, v.is_at_bound);
}
inline py::object write(To /*to*/, const mm::Layer& v) { return py::make_tuple(v.thickness, v.scattering, v.absorption, v.phase); }
inline py::object write(To /*to*/, const mm::groups::Reactions& v) {
  return record("groups.Reactions", v.flux, v.collisions, v.absorbed, v.fissions, v.produced);
}
inline py::object write(To /*to*/, const mm::groups::Yield& v) { return record("groups.Yield", v.nu_fission, v.spectrum, v.decay); }
inline py::object write(To /*to*/, const mm::groups::Material& v) {
  return record("groups.Material", v.total, py::module_::import("numpy").attr("array")(shown(v.transfer)), v.yields, v.speeds,
                v.fission, v.energies, v.name, v.imbalance, v.lacks_decay_rates, v.is_per_nuclide);
}
// clang-format on

/// A member of a class as a getter, or a function of it as a method. Its result is shown().
template <class Class, class Member>
  requires(!std::is_function_v<Member>)
auto showing(Member Class::*member) {
  return [member](const Class& self) { return shown(self.*member); };
}

template <class Class, std::copyable Result, class... Arguments>
auto showing(Result (Class::*method)(Arguments...) const) {
  return [method](const Class& self, Arguments... arguments) {
    return shown((self.*method)(arguments...));
  };
}

/// Gives a class the repr() and the plot() that the package has written for it in Python.
template <class... Types>
py::class_<Types...>& presented(py::class_<Types...>& type, const char* describe,
                                const char* draw = nullptr) {
  type.def("__repr__", [describe](const py::object& self) { return named(describe)(self); });
  if (draw == nullptr) return type;
  return type.def(
      "plot", [draw](const py::object& self) { return named(draw)(self); },
      "Draws it with Matplotlib, and returns the figure.");
}

}  // namespace python
