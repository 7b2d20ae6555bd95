// What groups and thermal radiation add: their materials, and their kinds of solution.
#pragma once

#include <micromacro/io/opensn.hpp>
#ifdef MICROMACRO_HAS_HDF5
#include <micromacro/io/openmc.hpp>
#endif

#include "values.hpp"

namespace python {

inline void add_groups(py::module_& module) {
  namespace groups = mm::groups;
  using groups::Solution;
  using Path = std::filesystem::path;
  const auto by_group = [](mm::Field (mm::Solution::*summed)() const,
                           mm::Field (Solution::*one)(mm::Index) const) {
    return [=](const Solution& self, py::handle group) {
      return group.is_none() ? (self.*summed)() : (self.*one)(from<mm::Index>(group));
    };
  };
  py::class_<Solution, mm::Solution>(
      module, "GroupSolution",
      "A solution by group, made from that of an answer. Groups count from 0.")
      .def(py::init<const mm::Solution&>(), "summed"_a)
      .def("groups", &Solution::groups)
      .def("density", by_group(&mm::Solution::density, &Solution::density), "group"_a = py::none(),
           "The scalar flux of a group, or of all.")
      .def("current", by_group(&mm::Solution::current, &Solution::current), "group"_a = py::none(),
           "The current of a group, or of all.")
      .def("families", &Solution::families)
      .def("precursors", &Solution::precursors, "family"_a)
      .def(
          "outgoing",
          [](const Solution& self, py::handle side) {
            return shown(self.outgoing(from<mm::Side>(side)));
          },
          "side"_a, "The current that leaves by a wall, in each group.")
      .def("rates", showing(&Solution::rates), "For each layer, the reactions in unit time.")
      .def("reactions", showing(&Solution::reactions),
           "For each layer, the reactions since the start.")
      .def("k", showing(&Solution::k))
      .def("alpha", showing(&Solution::alpha));
  module.def(
      "one_group",
      [](double scattering, double absorption, double nu_fission, double speed) {
        return shown(groups::one_group(scattering, absorption, nu_fission, speed));
      },
      "scattering"_a, "absorption"_a, "nu_fission"_a = 0.0, "speed"_a = 1.0,
      "A material of one group. Its absorption includes fission.");
  module.def(
      "mixture",
      [](py::handle ingredients) {
        return shown(groups::mixture(from<std::vector<groups::Ingredient>>(ingredients)));
      },
      "ingredients"_a, "The sum of these materials, each times its density.");
  module.def(
      "neutron_speeds",
      [](py::handle energies) { return shown(groups::neutron_speeds(from<Numbers>(energies))); },
      "energies"_a, "The speeds in cm/s in the middle of each group, from its edges in eV.");
  module.def(
      "read_opensn", [](const Path& path) { return shown(groups::read_opensn(path)); }, "path"_a,
      "The material of an OpenSn file.");
  module.def(
      "read_openmc",
      []([[maybe_unused]] const Path& path, [[maybe_unused]] const std::string& name,
         [[maybe_unused]] py::handle temperature) -> py::object {
#ifdef MICROMACRO_HAS_HDF5
        return shown(groups::read_openmc(path, name, from<std::optional<double>>(temperature)));
#else
        throw mm::FileError(
            "this package was built without HDF5, and so reads no library of OpenMC");
#endif
      },
      "path"_a, "name"_a = "", "temperature"_a = py::none(),
      "One material of an OpenMC library. The name, and the temperature in kelvin, are needed if "
      "there are several.");
}

inline void add_thermal(py::module_& module) {
  using mm::thermal::Law;
  using mm::thermal::Solution;
  py::class_<Solution, mm::Solution>(module, "ThermalSolution",
                                     "A solution with its matter, made from that of an answer.")
      .def(py::init<const mm::Solution&>(), "radiation"_a)
      .def("temperature", &Solution::temperature)
      .def("material_energy", &Solution::material_energy, "Per volume.")
      .def("radiation_temperature", &Solution::radiation_temperature);
  // Python can make only power laws, whose two numbers their value and slope at T = 1 give back.
  py::class_<Law> law(module, "Law", "factor T^power. Call it with a temperature.");
  presented(law, "_text.call_of")
      .def(
          "__call__", [](const Law& self, double temperature) { return self(0, temperature); },
          "temperature"_a)
      .def("__reduce__", [](const Law& self) {
        return remade_by("thermal.power_law", self(0, 1), self.log_slope(0, 1, 1));
      });
  module.def("power_law", &mm::thermal::power_law, "factor"_a, "power"_a, "factor T^power");
  module.def("heat_capacity", &mm::thermal::heat_capacity, "capacity"_a, "power"_a = 0.0,
             "The energy of matter whose de/dT is capacity T^power.");
}

}  // namespace python
