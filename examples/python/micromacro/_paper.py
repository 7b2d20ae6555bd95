"""The schemes of Matsuda and Li on a mesh of your own, with their strategies or yours, and their analysis."""
from __future__ import annotations

import dataclasses
from typing import Any, Callable, Literal, Sequence, overload

from . import _core
from ._functions import Coefficient, Numbers
from ._solving import Options, merged
from ._stack import Boundary, PlaneSource, periodic
from ._text import Brief


@dataclasses.dataclass(frozen=True)
class MicroMacro:
    """f = rho(x) + epsilon g(x, v)"""
    rho: Callable[[float], float]
    g: Callable[[float, float], float]


def micro_macro(rho: Callable[[float], float], g: Callable[[float, float], float]) -> MicroMacro:
    """Initial data f = rho(x) + epsilon g(x, v). Give them so when epsilon is small, since f would lose g's digits."""
    return MicroMacro(rho, g)


@dataclasses.dataclass(slots=True, repr=False, eq=False)
class Problem(Brief):
    """eps f_t + v f_x = (sigma_s / eps) (K f - f) - eps sigma_a f + eps G

    scattering and absorption are numbers or functions of x. source is a number, G(x), G(x, t) or G(x, v, t), and
    initial a number, f(x), f(x, v), micro_macro(rho, g) or a Solution. The data may jump at the breakpoints in time.
    """
    mesh: _core.Mesh
    velocities: _core.Quadrature = _core.gauss_legendre(16)
    epsilon: float = 1.0
    scattering: Coefficient = 1.0
    absorption: Coefficient = 0.0
    source: Coefficient = 0.0
    left: Boundary = periodic()
    right: Boundary = periodic()
    initial: Coefficient | MicroMacro | _core.Solution = 0.0
    breakpoints: Numbers = ()
    start_time: float = 0.0
    phase: _core.Phase = _core.Phase()
    planes: list[PlaneSource] = dataclasses.field(default_factory=list)


@dataclasses.dataclass(frozen=True, repr=False, kw_only=True)
class Partition(Brief):
    """A strategy: which of <v g>_x, v rho_x, the absorption and the streaming are implicit. Scattering always is."""
    current: bool = False
    gradient: bool = False
    absorption: bool = False
    streaming: bool = False


Strategy1 = Partition(current=True)
Strategy2 = Partition(gradient=True)
Strategy3 = Partition(current=True, gradient=True, absorption=True)
FullyImplicit = Partition(current=True, gradient=True, absorption=True, streaming=True)


@dataclasses.dataclass(frozen=True)
class ImexMultistep:
    """u[n+s] = sum_k a_k u[n+k] + dt sum_k b_k F(u[n+k]) + dt sum_k c_k G(u[n+k])

    F is explicit and G implicit. The weights run from the oldest level, and c ends with that of the new one.
    """
    steps: int
    a: Sequence[float]
    b: Sequence[float]
    c: Sequence[float]


@dataclasses.dataclass(frozen=True)
class ImexTableau:
    """U_i = u[n] + dt sum_{j<i} e_ij F(U_j) + dt sum_{j<=i} a_ij G(U_j)

    Row i gives stage i + 1 from the stages 0 = u[n], 1, ..., i + 1. The last stage is u[n+1].
    """
    stages: int
    explicit_rows: Sequence[Sequence[float]]
    implicit_rows: Sequence[Sequence[float]]


@dataclasses.dataclass(frozen=True)
class TimeMethod:
    """A time scheme that is built in."""
    family: Literal["imex_bdf", "imex_rk", "radau", "sdirk"]
    index: int


def ImexBdf(order: int) -> TimeMethod:
    """The paper's multistep schemes."""
    return TimeMethod("imex_bdf", order)


def ImexRk(order: int) -> TimeMethod:
    """The IMEX Runge-Kutta schemes of Ascher, Ruuth and Spiteri."""
    return TimeMethod("imex_rk", order)


def RadauIIA(stages: int) -> TimeMethod:
    """Collocation, for FullyImplicit."""
    return TimeMethod("radau", stages)


def Sdirk(order: int) -> TimeMethod:
    """Singly diagonally implicit Runge-Kutta schemes, for FullyImplicit."""
    return TimeMethod("sdirk", order)


TimeScheme = TimeMethod | ImexMultistep | ImexTableau | None


@dataclasses.dataclass(frozen=True)
class Scheme:
    """An order in space, a strategy and a time scheme, which by default is the one that keeps the order."""
    order: int = 3
    strategy: Partition = Strategy3
    time: TimeScheme = None

    def name(self) -> str:
        """Such as 'BDF3-DG3-S3'."""
        return _core.scheme_name(self)


make_scheme = Scheme


def make_solver(scheme: Scheme, problem: Problem, options: Options | None = None, **members: Any) -> _core.Solver:
    """The keywords are the members of Options."""
    return _core.Solver(scheme, problem, merged(Options, options, members))


def MicroMacroSolver(order: int, strategy: Partition, problem: Problem, options: Options | None = None, *,
                     time: TimeScheme = None, **members: Any) -> _core.Solver:
    """make_solver(), with the arguments in the order of C++'s MicroMacroSolver<Order, Strategy>(problem, options)."""
    return make_solver(Scheme(order, strategy, time), problem, options, **members)


def steady_state(order: int, problem: Problem, options: Options | None = None, **members: Any) -> _core.Solution:
    """The steady solution on the problem's mesh. The keywords are the members of Options."""
    return _core.steady_state(order, problem, merged(Options, options, members))


def stable_time_step(scheme: Scheme, problem: Problem, options: Options | None = None, **members: Any) -> float:
    """The longest step that is safe; infinite if any is. A scheme of your own needs a FourierAnalysis instead."""
    return _core.stable_time_step(scheme, problem, merged(Options, options, members))


@overload
def paper_options(time_step: float, /) -> Options: ...


@overload
def paper_options(scheme: Scheme, problem: Problem, /) -> Options: ...


def paper_options(first: float | Scheme, problem: Problem | None = None, /) -> Options:
    """The paper's flux and start, with equal steps of at most time_step, or of its fitted step for that scheme."""
    step = first if problem is None and not isinstance(first, Scheme) else _core.paper_time_step(first, problem)
    return Options(time_step=step, start="runge_kutta", flux="alternating")


@dataclasses.dataclass(slots=True, repr=False, eq=False)
class UniformMedium(Brief):
    """A periodic mesh of cells of that width, in one material."""
    velocities: _core.Quadrature = _core.gauss_legendre(16)
    epsilon: float = 1.0
    scattering: float = 1.0
    absorption: float = 0.0
    width: float = 1.0
    phase: _core.Phase = _core.Phase()


class FourierAnalysis(_core.FourierAnalysis):
    """W[n+1] = G(dt, xi) W[n], for a solution that varies as exp(i xi j) over the cells j."""

    def __init__(self, scheme: Scheme, medium: UniformMedium, options: Options | None = None, **members: Any) -> None:
        super().__init__(scheme, medium, merged(Options, options, members))
        self._text = f"<FourierAnalysis of {scheme.name()} in {medium}>"

    def __repr__(self) -> str:
        return self._text
