// micromacro._core. It only converts and calls: all the numerics are the library's.
#include <pybind11/complex.h>

#include <micromacro/version.hpp>

#include "paper.hpp"
#include "physics.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace python;
  module.attr("version") = MICROMACRO_VERSION_STRING;
  py::register_exception<mm::InvalidInput>(module, "InvalidInput", PyExc_ValueError).doc() =
      "A value that the library cannot accept. The message names it and says what is allowed.";
  py::register_exception<mm::SolveFailure>(module, "SolveFailure", PyExc_RuntimeError).doc() =
      "A run that cannot go on. The message gives the likely cause.";
  py::register_exception<mm::FileError>(module, "FileError", PyExc_OSError).doc() =
      "A file that cannot be opened or read.";
  for (const auto add :
       {add_phases, add_tables, add_ordinates, add_fields, add_solutions, add_answers, add_solves,
        add_groups, add_thermal, add_solver, add_analysis})
    add(module);
}
