// The library's classes that are values in Python too. None of them can be changed.
#pragma once

#include <pybind11/stl/filesystem.h>

#include <micromacro/io/read_table.hpp>

#include "inputs.hpp"
#include "outputs.hpp"

namespace python {

using namespace py::literals;
using Numbers = std::vector<double>;

/// Pickles and copies a value as the call of one of the package's functions.
py::tuple remade_by(const char* maker, const std::copyable auto&... arguments) {
  return py::make_tuple(named("_functions.call"), py::make_tuple(maker, shown(arguments)...));
}

inline void add_phases(py::module_& module) {
  const auto reduce = [](const mm::Phase& phase) {
    if (phase == mm::henyey_greenstein(phase.moment(1)))
      return remade_by("henyey_greenstein", phase.moment(1));
    Numbers moments;
    for (mm::Index l = 0; l < phase.size(); ++l) moments.push_back(phase.moment(l));
    return remade_by("legendre_moments", moments);
  };
  py::class_<mm::Phase> phase(module, "Phase",
                              "How a collision turns a particle. By default it is isotropic.");
  presented(phase, "_text.call_of")
      .def(py::init<>())
      .def("moment", &mm::Phase::moment, "l"_a,
           "The Legendre moment chi_l. The first is the anisotropy g.")
      .def("size", &mm::Phase::size, "The number of moments before all are 0 but for rounding.")
      .def(
          "__eq__", [](const mm::Phase& a, const mm::Phase& b) { return a == b; },
          py::is_operator())
      .def("__hash__", [](const mm::Phase& self) { return py::hash(py::float_(self.moment(1))); })
      .def("__reduce__", reduce);
  module.def("henyey_greenstein", &mm::henyey_greenstein, "anisotropy"_a,
             "The phase function with chi_l = g^l.");
  module.def(
      "legendre_moments",
      [](py::handle moments) { return mm::legendre_moments(from<Numbers>(moments)); }, "moments"_a,
      "The phase function with chi_0 = 1, chi_1, ..., without the factors 2l + 1.");
  module.def("rayleigh", &mm::rayleigh, "The phase function 3 (1 + cos^2) / 4.");
}

inline void add_tables(py::module_& module) {
  py::class_<mm::Tabulated> table(
      module, "Tabulated",
      "A strength that is linear between its points, and constant beyond them.");
  presented(table, "_text.call_of")
      .def(py::init([](py::handle times, py::handle values) {
             return mm::Tabulated(from<Numbers>(times), from<Numbers>(values));
           }),
           "times"_a, "values"_a)
      .def("__call__", py::vectorize(&mm::Tabulated::operator()), "t"_a)
      .def("times", [](const mm::Tabulated& self) { return shown(self.times()); })
      .def("values", [](const mm::Tabulated& self) { return shown(self.values()); })
      .def("__reduce__", [](const mm::Tabulated& self) {
        return remade_by("Tabulated", self.times(), self.values());
      });
  module.def("read_table", &mm::read_table, "path"_a,
             "Reads a file whose rows are a time and a value.");
  module.def(
      "read_columns",
      [](const std::filesystem::path& path, int count) {
        return shown(mm::read_columns(path, count));
      },
      "path"_a, "count"_a,
      "Reads the times and the values in a file, and their errors if count is 3.");

  py::class_<mm::Piecewise> layers(module, "Piecewise",
                                   "values[i] between interfaces[i - 1] and interfaces[i].");
  presented(layers, "_text.call_of")
      .def(py::init([](py::handle interfaces, py::handle values) {
             return mm::Piecewise(from<Numbers>(interfaces), from<Numbers>(values));
           }),
           "interfaces"_a, "values"_a)
      .def("__call__", py::vectorize(&mm::Piecewise::operator()), "x"_a)
      .def("interfaces", [](const mm::Piecewise& self) { return shown(self.interfaces()); })
      .def("__reduce__", [](const mm::Piecewise& self) {
        Numbers values{self(-HUGE_VAL)};
        for (const double x : self.interfaces()) values.push_back(self(x));
        return remade_by("Piecewise", self.interfaces(), values);
      });
}

inline void add_ordinates(py::module_& module) {
  using mm::Quadrature;
  py::class_<Quadrature> rule(
      module, "Quadrature", "Ordinates in [-1, 1], symmetric about 0, with weights that sum to 1.");
  presented(rule, "_text.quadrature")
      .def(py::init([](py::handle nodes, py::handle weights) {
             return Quadrature(from<Numbers>(nodes), from<Numbers>(weights));
           }),
           "nodes"_a, "weights"_a)
      .def("size", &Quadrature::size)
      .def("nodes", [](const Quadrature& self) { return shown(self.nodes()); })
      .def("weights", [](const Quadrature& self) { return shown(self.weights()); })
      .def("__reduce__", [](const Quadrature& self) {
        return remade_by("Quadrature", self.nodes(), self.weights());
      });
  module.def("gauss_legendre", &mm::gauss_legendre, "ordinates"_a,
             "Gauss's rule on [-1, 1], as in the paper.");
  module.def("double_gauss", &mm::double_gauss, "ordinates"_a,
             "Gauss's rule on each half, which is better with walls.");
  module.def("grazing_gauss", &mm::grazing_gauss, "ordinates"_a, "The same, crowded toward v = 0.");
  module.def("split_gauss", py::overload_cast<mm::Index, double>(&mm::split_gauss), "ordinates"_a,
             "index"_a, "A rule that is cut at the critical angle of that index.");
  module.def("telegraph", &mm::telegraph, "The two ordinates -1 and 1.");
}

inline void add_fields(py::module_& module) {
  using mm::Field;
  using mm::Mesh;
  py::class_<Mesh> mesh(module, "Mesh", "The increasing edges of some cells.");
  presented(mesh, "_text.mesh")
      .def(py::init([](py::handle edges) { return Mesh(from<Numbers>(edges)); }), "edges"_a)
      .def_static("uniform", &Mesh::uniform, "left"_a, "right"_a, "cells"_a)
      .def_static("graded", &Mesh::graded, "left"_a, "right"_a, "cells"_a, "growth"_a,
                  "Cells that grow geometrically, so that the last is growth times the first.")
      .def("refined", &Mesh::refined, "parts"_a = 2,
           "The mesh with each cell cut into equal parts.")
      .def(
          "fitted_to",
          [](const Mesh& self, py::handle interfaces) {
            return self.fitted_to(from<Numbers>(interfaces));
          },
          "interfaces"_a, "The mesh with an edge on each of these.")
      .def("cells", &Mesh::cells)
      .def("edges", [](const Mesh& self) { return shown(self.edges()); })
      .def("__reduce__", [](const Mesh& self) { return remade_by("Mesh", self.edges()); });

  py::class_<Field> field(module, "Field",
                          "A polynomial in each cell of a mesh. Call it with x, or with an array.");
  presented(field, "_text.field", "_plots.field")
      .def("__call__", py::vectorize(&Field::operator()), "x"_a)
      .def("mesh", [](const Field& self) { return self.mesh(); })
      .def("order", &Field::order)
      .def(
          "coefficients", [](const Field& self) { return shown(self.coefficients()); },
          "A row for each Legendre polynomial, and a column for each cell.")
      .def("cell_averages", showing(&Field::cell_averages))
      .def("integral", &Field::integral);
}

}  // namespace python
