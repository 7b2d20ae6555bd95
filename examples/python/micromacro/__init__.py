"""Kinetic transport in a slab, from free streaming to the diffusion limit.

    cloud = mm.Layer(thickness=10, scattering=0.999, absorption=0.001, phase=mm.henyey_greenstein(0.85))
    answer = mm.solve(mm.Stack(layers=[cloud], left=mm.beam(1.0, 0.5)), accuracy=1e-6)
    print(answer.reflectance.value, answer.reflectance.error)

The names are those of the C++ library, which does all the work. The manual's page is docs/python.md.
"""
try:
    import micromacro._core as _core
except ModuleNotFoundError as missing:
    raise ImportError(f"{__path__[0]} holds the sources of micromacro, and not the built package. "
                      "Install it with pip, and start Python in another folder") from missing
from . import _functions, _plots, _text, groups, thermal  # noqa: F401 (the extension calls them by name)
from ._core import (Answer, Field, FileError, InvalidInput, Mesh, Outputs, Phase, Piecewise, Quadrature, Sensitivity,
                    Solution, SolveFailure, Solver, Tabulated, convergence_study, curve_of, double_gauss, estimate_of,
                    gauss_legendre, grazing_gauss, henyey_greenstein, l1_error, legendre_moments, rayleigh,
                    read_columns, read_table, split_gauss, telegraph)
from ._fitting import Fit, FittedValue, FitWarning, Measurement, Unknown, fit
from ._paper import (FourierAnalysis, FullyImplicit, ImexBdf, ImexMultistep, ImexRk, ImexTableau, MicroMacro,
                     MicroMacroSolver, Partition, Problem, RadauIIA, Scheme, Sdirk, Strategy1, Strategy2, Strategy3,
                     TimeMethod, UniformMedium, make_scheme, make_solver, micro_macro, paper_options, stable_time_step,
                     steady_state)
from ._results import (Attempt, Balance, ConvergenceTable, DepthFlows, Derivatives, Estimate, Estimates, Flow, Flows,
                       Frame, FrequencyResponses, LayerDerivatives, Parts, Tally, WallCurrents)
from ._solving import AccuracyWarning, Detector, Goal, Options, derivatives, solve, solve_each
from ._stack import (Beam, Boundary, Change, Layer, PlaneSource, Stack, Surface, Window, beam, inflow, inflow_current,
                     periodic, reflective, surface, vacuum)

__version__ = _core.version
__all__ = [
    "AccuracyWarning", "Answer", "Attempt", "Balance", "Beam", "Boundary", "Change", "ConvergenceTable", "DepthFlows",
    "Derivatives", "Detector", "Estimate", "Estimates", "Field", "FileError", "Fit", "FitWarning", "FittedValue",
    "Flow", "Flows", "FourierAnalysis", "Frame", "FrequencyResponses", "FullyImplicit", "Goal", "ImexBdf",
    "ImexMultistep", "ImexRk", "ImexTableau", "InvalidInput", "Layer", "LayerDerivatives", "Measurement", "Mesh",
    "MicroMacro", "MicroMacroSolver", "Options", "Outputs", "Partition", "Parts", "Phase", "Piecewise", "PlaneSource",
    "Problem", "Quadrature", "RadauIIA", "Scheme", "Sdirk", "Sensitivity", "Solution", "SolveFailure", "Solver",
    "Stack", "Strategy1", "Strategy2", "Strategy3", "Surface", "Tabulated", "Tally", "TimeMethod", "UniformMedium",
    "Unknown", "WallCurrents", "Window", "beam", "convergence_study", "curve_of", "derivatives", "double_gauss",
    "estimate_of", "fit", "gauss_legendre", "grazing_gauss", "groups", "henyey_greenstein", "inflow", "inflow_current",
    "l1_error", "legendre_moments", "make_scheme", "make_solver", "micro_macro", "paper_options", "periodic",
    "rayleigh", "read_columns", "read_table", "reflective", "solve", "solve_each", "split_gauss", "stable_time_step",
    "steady_state", "surface", "telegraph", "thermal", "vacuum"]
