"""Grey thermal radiation in matter. Solution(answer.solution()) has the temperatures."""
from __future__ import annotations

import dataclasses

from . import _stack
from ._core import Law, ThermalSolution as Solution, heat_capacity, power_law
from ._functions import Coefficient
from ._solving import solve
from ._text import Brief

__all__ = ["Boundary", "Law", "Layer", "Solution", "Stack", "black_body", "heat_capacity", "power_law", "solve"]


@dataclasses.dataclass(frozen=True, repr=False)
class Boundary(Brief):
    """A wall whose inflow is a T^4."""
    wall: _stack.Boundary
    temperature: Coefficient = 0.0


def black_body(temperature: Coefficient, surface: _stack.Surface = _stack.Surface()) -> Boundary:
    """f = a T^4 enters, where T is a number, a Tabulated or a function of t. A surface makes the wall grey."""
    return Boundary(_stack.vacuum().with_(surface), temperature)


@dataclasses.dataclass(slots=True, repr=False)
class Layer(Brief):
    """A layer of one material.

    opacity, energy and scattering are each a number, a power_law(), u(T) or u(x, T). energy is per volume, such as
    heat_capacity(0.3). The two temperatures are those at t = 0, and are numbers or functions of x.
    """
    thickness: float
    opacity: Coefficient = 0.0
    energy: Coefficient = 0.0
    temperature: Coefficient = 0.0
    radiation_temperature: Coefficient | None = None
    scattering: Coefficient = 0.0
    source: Coefficient = 0.0
    source_on: tuple[float, float] = _stack.Window()
    name: str = ""


@dataclasses.dataclass(slots=True, repr=False)
class Stack(Brief):
    """f_t / c + v f_x = Sigma_s (rho - f) + Sigma_a (a T^4 - f) + Q,    e_t = c Sigma_a (rho - a T^4)

    speed is c, and radiation_constant is a.
    """
    layers: list[Layer]
    left: Boundary | _stack.Boundary = _stack.vacuum()
    right: Boundary | _stack.Boundary = _stack.vacuum()
    speed: float = 1.0
    radiation_constant: float = 1.0
    left_on: tuple[float, float] = _stack.Window()
    right_on: tuple[float, float] = _stack.Window()
    origin: float = 0.0
    planes: list[_stack.PlaneSource] = dataclasses.field(default_factory=list)
