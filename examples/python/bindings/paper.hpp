// The paper's solvers, and the analysis of their schemes.
#pragma once

#include <micromacro/analysis/convergence.hpp>
#include <micromacro/solver/runtime.hpp>

#include "answers.hpp"

namespace python {

/// A solver that steps without the interpreter's lock, so that another thread must be kept out.
class GuardedSolver {
 public:
  explicit GuardedSolver(mm::Solver solver) : solver_(std::move(solver)) {}

  mm::Solver& idle() {
    if (is_busy_) throw std::runtime_error("the solver is in use: it is within advance_to()");
    return solver_;
  }

  void advance_to(double t, const py::object& observer) {
    mm::Solver& solver = idle();
    const auto done = [](bool* is_busy) { *is_busy = false; };
    const std::unique_ptr<bool, decltype(done)> guard(&(is_busy_ = true));
    const bool is_watched = !observer.is_none();
    Interrupt::released([&](const Stop& stop) {
      solver.advance_to(t, [&](const mm::Solver& now) {
        if (stop() || !is_watched) return true;
        const py::gil_scoped_acquire lock;
        const py::object goes_on = observer(now.solution());
        return goes_on.is_none() || py::bool_(goes_on);
      });
      return true;
    });
  }

 private:
  mm::Solver solver_;
  bool is_busy_ = false;
};

inline void add_solver(py::module_& module) {
  const auto asking = []<class Result>(Result (mm::Solver::*method)() const) {
    return [method](GuardedSolver& self) { return shown((self.idle().*method)()); };
  };
  py::class_<GuardedSolver> solver(module, "Solver", "Advances a Problem in time, by one scheme.");
  presented(solver, "_text.solver")
      .def(py::init([](py::handle scheme, py::handle problem, py::handle options) {
             return GuardedSolver(mm::make_solver(from<mm::Scheme>(scheme), problem_from(problem),
                                                  from<mm::Options>(options)));
           }),
           "scheme"_a, "problem"_a, "options"_a)
      .def("advance_to", &GuardedSolver::advance_to, "t"_a, "observer"_a = py::none(),
           "Steps until time() == t. observer(solution) is called after each step, and may return "
           "False to stop. "
           "After Ctrl-C the solver is at its last whole step, and can go on.")
      .def(
          "step", [](GuardedSolver& self) { self.idle().step(); }, "Takes one step.")
      .def("time", asking(&mm::Solver::time))
      .def("steps", asking(&mm::Solver::steps))
      .def("time_step", asking(&mm::Solver::time_step))
      .def("density", asking(&mm::Solver::density))
      .def("current", asking(&mm::Solver::current))
      .def("solution", asking(&mm::Solver::solution))
      .def("balance", asking(&mm::Solver::balance));

  module.def(
      "scheme_name", [](py::handle scheme) { return from<mm::Scheme>(scheme).name(); }, "scheme"_a);
  module.def(
      "steady_state",
      [](int order, py::handle given, py::handle chosen) {
        const mm::Problem problem = problem_from(given);
        const auto options = from<mm::Options>(chosen);
        const py::gil_scoped_release unlocked;
        return mm::steady_state(order, problem, options);
      },
      "order"_a, "problem"_a, "options"_a);
  module.def(
      "stable_time_step",
      [](py::handle scheme, py::handle problem, py::handle options) {
        return mm::stable_time_step(from<mm::Scheme>(scheme), problem_from(problem),
                                    from<mm::Options>(options));
      },
      "scheme"_a, "problem"_a, "options"_a);
  module.def(
      "paper_time_step",
      [](py::handle scheme, py::handle problem) {
        return mm::paper_options(from<mm::Scheme>(scheme), problem_from(problem)).time_step.value();
      },
      "scheme"_a, "problem"_a);
}

inline void add_analysis(py::module_& module) {
  using mm::FourierAnalysis;
  const py::call_guard<py::gil_scoped_release> unlocked;
  py::class_<FourierAnalysis>(module, "FourierAnalysis")
      .def(py::init([](py::handle scheme, py::handle medium, py::handle options) {
             return FourierAnalysis(from<mm::Scheme>(scheme), from<mm::UniformMedium>(medium),
                                    from<mm::Options>(options));
           }),
           "scheme"_a, "medium"_a, "options"_a)
      .def("amplification", showing(&FourierAnalysis::amplification), "dt"_a, "xi"_a,
           "The matrix of one step, for the wave exp(i xi j).")
      .def("eigenvalues", showing(&FourierAnalysis::eigenvalues), "dt"_a, "xi"_a)
      .def("spectral_radius", &FourierAnalysis::spectral_radius, "dt"_a, "xi"_a, unlocked)
      .def("largest_spectral_radius", &FourierAnalysis::largest_spectral_radius, "dt"_a,
           "cells"_a = 100, unlocked,
           "Over the waves that fit on a periodic mesh of so many cells.")
      .def("is_stable", &FourierAnalysis::is_stable, "dt"_a, "cells"_a = 100, unlocked)
      .def("largest_stable_step", &FourierAnalysis::largest_stable_step, "cells"_a = 100, unlocked,
           "To 0.1%. It may be infinite.");

  const auto of_x = [](py::handle given) {
    return [f = Function(given)](double x) { return f(x); };
  };
  module.def(
      "l1_error",
      [of_x](const mm::Field& u, const py::function& reference) {
        return mm::l1_error(u, of_x(reference));
      },
      "u"_a, "reference"_a, "The mean of |u - reference(x)| over the slab.");
  module.def(
      "convergence_study",
      [of_x](py::handle cells, const py::function& solve, py::handle density, py::handle current) {
        const auto counts = from<std::vector<mm::Index>>(cells);
        const auto solved = [&](mm::Index count) { return bound<mm::Solution>(solve(count)); };
        if (density.is_none() != current.is_none())
          throw mm::InvalidInput("give both the exact density and the exact current, or neither");
        const mm::ConvergenceTable table =
            density.is_none() ? mm::convergence_study(counts, solved)
                              : mm::convergence_study(counts, solved, of_x(density), of_x(current));
        using Row = mm::ConvergenceTable::Row;
        std::ostringstream text;
        text << table;
        return record("ConvergenceTable", column(table.rows, &Row::cells),
                      column(table.rows, &Row::density_error),
                      column(table.rows, &Row::current_error),
                      column(table.rows, &Row::density_order),
                      column(table.rows, &Row::current_order), text.str());
      },
      "cells"_a, "solve"_a, "density"_a = py::none(), "current"_a = py::none(),
      "The errors and the orders of solve(cells), against the exact density(x) and current(x), or "
      "else against the "
      "solution on twice the cells.");
}

}  // namespace python
