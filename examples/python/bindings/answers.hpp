// Solutions and answers, the automatic solves that give them, derivatives and fits.
#pragma once

#include "interrupt.hpp"
#include "values.hpp"

namespace python {

using Stop = std::function<bool()>;

inline void add_solutions(py::module_& module) {
  using mm::Solution;
  const auto at_side = []<class Result, class... More>(Result (Solution::*method)(mm::Side, More...)
                                                           const) {
    return [method](const Solution& self, py::handle side, More... more) {
      return shown((self.*method)(from<mm::Side>(side), more...));
    };
  };
  py::class_<Solution> solution(module, "Solution", "f = rho + epsilon g at one time.");
  presented(solution, "_text.solution", "_plots.solution")
      .def("time", &Solution::time)
      .def("epsilon", &Solution::epsilon)
      .def("mesh", &Solution::mesh)
      .def("velocities", [](const Solution& self) { return self.velocities(); })
      .def("density", &Solution::density, "rho, the mean of f, with the beams.")
      .def("current", &Solution::current,
           "<v g>. Times epsilon(), it is the physical current <v f>.")
      .def("micro", &Solution::micro, "q"_a, "g at velocities().nodes()[q].")
      .def("distribution", &Solution::distribution, "q"_a,
           "f at velocities().nodes()[q], without the beams.")
      .def("energy", &Solution::energy, "The integral of <f^2>.")
      .def("wall_currents", at_side(&Solution::wall_currents), "side"_a,
           "On the 'left' or the 'right' wall.")
      .def("outgoing_parts", at_side(&Solution::outgoing_parts), "side"_a,
           "The specular, direct and diffuse parts of what leaves.")
      .def("leaving", at_side(&Solution::leaving), "side"_a, "cosine"_a,
           "f of the diffuse light that comes out at a cosine outside.")
      .def("reaching", at_side(&Solution::reaching), "side"_a, "cosine"_a,
           "f of the same ray just inside the wall.")
      .def("flows", showing(&Solution::flows), "x"_a, "The currents through x in each direction.")
      .def(
          "tally", [](const Solution& self) { return shown(self.tally()); },
          "Where the particles have come from and gone.")
      .def("warnings", showing(&Solution::warnings),
           "Signs that the mesh or the ordinates do not resolve it.")
      .def("is_steady", &Solution::is_steady)
      .def("is_exact", &Solution::is_exact, "Whether it comes from exact layers.")
      .def("has_profiles", &Solution::has_profiles);
}

/// The members that an Answer and a Sensitivity share.
template <class T>
  requires std::same_as<T, mm::Answer> || std::same_as<T, mm::Sensitivity>
py::class_<T>& with_what_leaves(py::class_<T>& type) {
  return type
      .def_property_readonly("reflectance", showing(&T::reflectance),
                             "None unless light falls on one wall alone.")
      .def_property_readonly("transmittance", showing(&T::transmittance), "Likewise.")
      .def_property_readonly("outgoing", showing(&T::outgoing),
                             "All that has left by the left and by the right wall.")
      .def_property_readonly("currents", showing(&T::currents),
                             "For each wall, its outgoing current at each time.")
      .def_property_readonly("responses", showing(&T::responses),
                             "At each of the goal's frequencies.");
}

inline void add_answers(py::module_& module) {
  using mm::Answer;
  py::class_<mm::Outputs>(module, "Outputs", "What a run gave at its output times.")
      .def_property_readonly("frames", showing(&mm::Outputs::frames),
                             "The profiles; none with profiles=False.")
      .def_property_readonly("last", showing(&mm::Outputs::last), "The solution at the last time.")
      .def_property_readonly(
          "fields",
          [](const mm::Outputs& self) {
            py::dict fields;
            for (const auto& [time, some] : self.fields) fields[py::float_(time)] = shown(some);
            return fields;
          },
          "By time, the temperature and the energy of matter.")
      .def("__repr__", [](const mm::Outputs& self) {
        return py::str("<Outputs at {} times>").format(self.walls.size());
      });

  py::class_<Answer> answer(module, "Answer",
                            "The results of a solve, each with its estimated error.");
  presented(with_what_leaves(answer), "_text.answer", "_plots.answer")
      .def_property_readonly(
          "times",
          [](const Answer& self) { return column(self.outputs.walls, &mm::WallRecord::time); },
          "The output times. A steady state has the one time 0.")
      .def_property_readonly("absorbed", showing(&Answer::absorbed), "In each layer.")
      .def_property_readonly("flows", showing(&Answer::flows),
                             "The currents at the goal's depths, at the last time.")
      .def_property_readonly("readings", showing(&Answer::readings),
                             "For each of the goal's detectors, at each time.")
      .def_property_readonly("eigenvalue", showing(&Answer::eigenvalue),
                             "k or alpha, if one was asked for.")
      .def_property_readonly("warnings", showing(&Answer::warnings))
      .def_readonly("outputs", &Answer::outputs)
      .def_readonly("error", &Answer::error,
                    "The largest error, in the measure of the goal's accuracy.")
      .def_readonly("density_error", &Answer::density_error,
                    "That of rho in the L1 norm, as a share of its size.")
      .def_readonly("leaving_error", &Answer::leaving_error,
                    "That of Solution.leaving() at the goal's cosines.")
      .def_readonly("shortfall", &Answer::shortfall, "Why the accuracy is not met; empty if it is.")
      .def("is_accurate", &Answer::is_accurate)
      .def("solution", &Answer::solution, "That at the last time.");

  module.def(
      "estimate_of",
      [](const Answer& self, const py::function& result) {
        return shown(mm::estimate_of(
            self, [&](const mm::Solution& now) { return from<double>(result(shown(now))); }));
      },
      "answer"_a, "result"_a, "The number result(solution), with its error.");
  module.def(
      "curve_of",
      [](const Answer& self, const py::function& points) {
        return shown(mm::curve_of(
            self, [&](const mm::Outputs& run) { return from<Numbers>(points(shown(run))); }));
      },
      "answer"_a, "points"_a, "The array points(outputs), with its errors.");

  py::class_<mm::Sensitivity> sensitivity(
      module, "Sensitivity", "The derivatives of these members of an Answer, with their errors.");
  presented(with_what_leaves(sensitivity), "_text.sensitivity");
}

template <mm::PhysicsModel Model>
mm::Answer solve_model(Model model, const mm::Goal& goal) {
  return Interrupt::released([&](const Stop& stop) {
    // A mode is one long solve, within which the driver does not ask.
    if constexpr (requires { model.iteration; })
      model.iteration.observer = [&](std::int64_t) { stop(); };
    return mm::solve(model, goal, {.should_stop = stop});
  });
}

inline void add_solves(py::module_& module) {
  module.def(
      "solve",
      [](py::handle given, py::handle wanted, py::handle find) {
        const auto goal = from<mm::Goal>(wanted);
        if (!find.is_none())
          return solve_model(
              mm::groups::Model(from<mm::groups::Stack>(given), from<mm::groups::Find>(find)),
              goal);
        if (py::isinstance(given, named("groups.Stack")))
          return solve_model(mm::groups::Model(from<mm::groups::Stack>(given)), goal);
        if (py::isinstance(given, named("thermal.Stack")))
          return solve_model(mm::thermal::Model(from<mm::thermal::Stack>(given)), goal);
        const auto stack = from<mm::Stack>(given);
        return Interrupt::released(
            [&](const Stop& stop) { return mm::solve(stack, goal, {.should_stop = stop}); });
      },
      "stack"_a, "goal"_a, "find"_a);
  module.def(
      "solve_each",
      [](py::handle given, py::handle wanted) {
        const auto stacks = from<std::vector<mm::Stack>>(given);
        const auto goal = from<mm::Goal>(wanted);
        return shown(Interrupt::released(
            [&](const Stop& stop) { return mm::solve_each(stacks, goal, stop); }));
      },
      "stacks"_a, "goal"_a);
  module.def(
      "derivatives",
      [](py::handle given, py::handle wanted) {
        const auto stack = from<mm::Stack>(given);
        const auto goal = from<mm::Goal>(wanted);
        const mm::Derivatives found = Interrupt::released(
            [&](const Stop& stop) { return mm::derivatives(stack, goal, {.should_stop = stop}); });
        return record("Derivatives", found.answer, found.layers);
      },
      "stack"_a, "goal"_a);
  module.def(
      "fit",
      [](py::handle given, py::handle to_find, py::handle data, double effort, int budget) {
        const auto stack = from<mm::Stack>(given);
        const auto unknowns = from<std::vector<mm::Unknown>>(to_find);
        const auto measurements = from<std::vector<mm::Measurement>>(data);
        const mm::Fit fit = Interrupt::released([&](const Stop& stop) {
          return mm::fit(stack, unknowns, measurements, {effort, budget, stop});
        });
        return py::make_tuple(shown(fit.stack.layers), shown(fit.parameters),
                              shown(fit.correlations), shown(fit.predictions), shown(fit.errors),
                              shown(fit.residuals), fit.chi_squared, fit.degrees_of_freedom,
                              fit.evaluations, fit.has_converged, shown(fit.warnings));
      },
      "stack"_a, "unknowns"_a, "measurements"_a, "effort"_a, "evaluation_budget"_a);
}

}  // namespace python
