"""Solves to an accuracy, with error bars."""
from __future__ import annotations

import dataclasses
import warnings
from typing import TYPE_CHECKING, Any, Iterable, Literal, TypeVar

from . import _core
from ._functions import Numbers
from ._results import Attempt, Derivatives
from ._stack import Stack
from ._text import Brief

if TYPE_CHECKING:
    from . import groups, thermal


class AccuracyWarning(UserWarning):
    """An answer has not met its goal. Its errors say what it has reached."""


@dataclasses.dataclass(slots=True, repr=False, kw_only=True)
class Options(Brief):
    """How a solver steps, and on how many threads. docs/interface.md explains each member."""
    time_step: float | None = None
    start: Literal["automatic", "runge_kutta", "runge_kutta_same_order", "bdf_ramp", "graded"] = "automatic"
    tolerance: float | None = None
    limiter: Literal["none", "after_step", "before_micro"] = "none"
    nodal_cross_sections: bool = False
    implicit_absorption: bool = False
    mirrored_fluxes: bool = False
    threads: int = 1
    step_budget: int = 100_000_000
    ramp_ratio: float = 2.0
    ramp_tolerance: float | None = None
    flux: Literal["automatic", "alternating", "kinetic"] = "automatic"
    error_scale: Literal["largest", "present", "blended"] = "largest"
    shortest_feature: float | None = None
    step_share: float | None = None
    first_step_share: float | None = None
    exact_uncollided: bool | None = None


@dataclasses.dataclass(slots=True, repr=False, kw_only=True)
class Detector(Brief):
    """Reads rho, a rate of reactions or the temperature, at a point or over a layer, with a weight for each group."""
    at: float | None = None
    layer: int | None = None
    score: Literal["flux", "total", "scattering", "absorption", "fission", "nu_fission", "temperature"] = "flux"
    weights: Numbers = ()
    name: str = ""


@dataclasses.dataclass(slots=True, repr=False, kw_only=True, eq=False)
class Goal(Brief):
    """What is asked of a solve. Each member is also a keyword of solve().

    accuracy: the error to aim for, as a share of all the particles that are supplied.
    times: the output times. With none, the steady state is wanted.
    relative: makes the accuracy a share of each result itself, as behind a shield or in a tail.
    velocities: ordinates that are part of the problem, so that the errors leave theirs out.
    density_accuracy: that of rho, whose digits cost far more.
    effort: scales the work that may be spent. At 1, the last solve takes up to about half a minute.
    cosines: those at which Solution.leaving() is to have the accuracy.
    profiles: False asks only for what leaves, what each layer absorbs and the currents at the depths.
    frequencies: in cycles per unit time, in place of times, for light that is modulated.
    """
    accuracy: float = 1e-4
    times: Numbers = ()
    relative: bool = False
    velocities: _core.Quadrature | None = None
    density_accuracy: float | None = None
    effort: float = 1.0
    options: Options = dataclasses.field(default_factory=Options)
    cosines: Numbers = ()
    profiles: bool = True
    depths: Numbers = ()
    frequencies: Numbers = ()
    detectors: list[Detector] = dataclasses.field(default_factory=list)


Settings = TypeVar("Settings", Goal, Options)


def merged(kind: type[Settings], given: Settings | None, members: dict[str, Any]) -> Settings:
    """The keywords override the members of what is given."""
    return kind(**members) if given is None else dataclasses.replace(given, **members)


def checked(answer: _core.Answer) -> _core.Answer:
    if not answer.is_accurate():
        warnings.warn(answer.shortfall, AccuracyWarning, stacklevel=3)
    return answer


def solve(stack: Stack | groups.Stack | thermal.Stack, goal: Goal | None = None, **members: Any) -> _core.Answer:
    """Chooses the method, and refines until the goal is met. The keywords are the members of Goal.

    If the goal cannot be met, there is an AccuracyWarning, and the answer has the errors that were reached.
    """
    return checked(_core.solve(stack, merged(Goal, goal, members), None))


def solve_each(stacks: Iterable[Stack], goal: Goal | None = None, **members: Any) -> list[Attempt]:
    """solve() of each stack, such as those of a spectrum, with the same digits.

    They share the vector lanes, and up to options.threads threads. One that is refused does not stop the others.
    """
    attempts = _core.solve_each(stacks, merged(Goal, goal, members))
    faults = [(n, one.answer.shortfall if one.answer else one.error) for n, one in enumerate(attempts)]
    faults = [fault for fault in faults if fault[1]]
    if faults:
        warnings.warn(f"{len(faults)} of {len(attempts)} stacks have no accurate answer. The first is "
                      f"stacks[{faults[0][0]}]: {faults[0][1]}", AccuracyWarning, stacklevel=2)
    return attempts


def derivatives(stack: Stack, goal: Goal | None = None, **members: Any) -> Derivatives:
    """Solves by exact layers, and differentiates what leaves with respect to the properties of each layer.

    The keywords are the members of Goal, but profiles is False by default.
    """
    found = _core.derivatives(stack, merged(Goal, goal or Goal(profiles=False), members))
    checked(found.answer)
    return found
