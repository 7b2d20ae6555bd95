"""How values and results are printed."""
from __future__ import annotations

import dataclasses
import math
from typing import Any

import numpy

from . import _core


def brief(value: Any) -> str:
    if isinstance(value, numpy.ndarray):
        return numpy.array2string(value, threshold=12, edgeitems=2, separator=", ", max_line_width=10 ** 6)
    if isinstance(value, list) and len(value) > 12:
        return f"[{brief(value[0])}, ... {len(value) - 2} more ..., {brief(value[-1])}]"
    return repr(value)


class Brief:
    """A dataclass whose repr leaves out the members that have their defaults."""
    __slots__ = ()

    def __repr__(self) -> str:
        shown = []
        for member in dataclasses.fields(self):
            text = brief(getattr(self, member.name))
            factory = member.default_factory
            if text != brief(member.default if factory is dataclasses.MISSING else factory()):
                shown.append(f"{member.name}={text}")
        return f"{type(self).__name__}({', '.join(shown)})"


def with_error(value: float, error: float) -> str:
    """With no more digits than the error leaves meaning."""
    has_digits = 0 < error < abs(value) < math.inf
    digits = min(math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 2, 15) if has_digits else 3
    return f"{value:.{digits}g} +- {error:.2g}"


def call_of(value: Any) -> str:
    """The call that makes it."""
    maker, *arguments = value.__reduce__()[1]
    return f"{maker}({', '.join(map(brief, arguments))})"


def quadrature(rule: _core.Quadrature) -> str:
    return f"<Quadrature of {rule.size()} ordinates>"


def extent(cells: _core.Mesh) -> str:
    return f"{cells.cells()} cells from {cells.edges()[0]:g} to {cells.edges()[-1]:g}"


def mesh(cells: _core.Mesh) -> str:
    return f"<Mesh of {extent(cells)}>"


def field(u: _core.Field) -> str:
    return f"<Field of order {u.order()} on {extent(u.mesh())}>"


def method(now: _core.Solution) -> str:
    return (f"{'steady' if now.is_steady() else f't = {now.time():g}'}, "
            f"{'exact layers' if now.is_exact() else extent(now.mesh())}, {now.velocities().size()} ordinates")


def solution(now: _core.Solution) -> str:
    return f"<Solution: {method(now)}>"


def solver(running: _core.Solver) -> str:
    return f"<Solver at t = {running.time():g}, after {running.steps()} steps>"


def what_leaves(result: _core.Answer | _core.Sensitivity) -> list[str]:
    if result.reflectance is None:
        return [f"outgoing {result.outgoing[0]} on the left and {result.outgoing[1]} on the right"]
    return [f"reflectance {result.reflectance}", f"transmittance {result.transmittance}"]


def sensitivity(result: _core.Sensitivity) -> str:
    return f"<Sensitivity: {', '.join(what_leaves(result))}>"


def answer(result: _core.Answer) -> str:
    lines = what_leaves(result) if result.eigenvalue is None else [f"eigenvalue {result.eigenvalue}"]
    lines += [result.shortfall or f"accurate, with an error of {result.error:.2g}", *result.warnings]
    return "\n  ".join([f"<Answer: {method(result.solution())}", *lines]) + ">"
