"""Energy groups and fission. Groups count from 0, which is the fastest."""
from __future__ import annotations

import dataclasses
import math
from typing import Any, Literal

from . import _core
from ._core import GroupSolution as Solution, mixture, neutron_speeds, one_group, read_openmc, read_opensn
from ._functions import Array, Numbers
from ._solving import Goal, checked, merged
from ._stack import Boundary, PlaneSource, Window, vacuum
from ._text import Brief

__all__ = ["Change", "Ingredient", "Layer", "Material", "Reactions", "Solution", "Stack", "Yield", "mixture",
           "neutron_speeds", "one_group", "read_openmc", "read_opensn", "solve", "with_density"]


@dataclasses.dataclass(slots=True, repr=False, eq=False)
class Yield(Brief):
    """One way in which fission gives particles: by precursors that decay at that rate, or at once."""
    nu_fission: Numbers
    spectrum: Numbers = ()
    decay: float = math.inf


@dataclasses.dataclass(slots=True, repr=False, eq=False)
class Material(Brief):
    """Cross sections per length for each group. With none it is a void.

    transfer is indexed [Legendre moment][from][to]. speeds are needed in time and for alpha. A material that
    is_per_nuclide is in barns, and needs with_density() or mixture().
    """
    total: Numbers = ()
    transfer: Any = ()
    yields: list[Yield] = dataclasses.field(default_factory=list)
    speeds: Numbers = ()
    fission: Numbers = ()
    energies: Numbers = ()
    name: str = ""
    imbalance: Numbers = ()
    lacks_decay_rates: bool = False
    is_per_nuclide: bool = False


@dataclasses.dataclass(slots=True, repr=False)
class Ingredient(Brief):
    """One part of a mixture. The density of a nuclide is in atoms/(b cm), and that of a material is a factor."""
    material: Material
    density: float = 1.0


def with_density(material: Material, density: float) -> Material:
    """The material with all its cross sections multiplied by a density."""
    return mixture([Ingredient(material, density)])


@dataclasses.dataclass(slots=True, repr=False)
class Change(Brief):
    """A step to another material at a time, or a ramp from then until a later one."""
    at: float
    until: float | None = None
    material: Material = dataclasses.field(default_factory=Material)


@dataclasses.dataclass(slots=True, repr=False, eq=False)
class Layer(Brief):
    """A uniform layer. source and initial are sums over the groups, which the spectrum shares out."""
    thickness: float
    material: Material = dataclasses.field(default_factory=Material)
    source: float = 0.0
    initial: float = 0.0
    spectrum: Numbers = ()
    source_on: tuple[float, float] = Window()
    name: str = ""
    source_shape: _core.Tabulated | None = None
    changes: list[Change] = dataclasses.field(default_factory=list)


@dataclasses.dataclass(slots=True, repr=False, eq=False)
class Stack(Brief):
    """Layers from left to right. With a reactivity, a transient starts from the critical mode."""
    layers: list[Layer]
    left: Boundary = vacuum()
    right: Boundary = vacuum()
    left_spectrum: Numbers = ()
    right_spectrum: Numbers = ()
    left_on: tuple[float, float] = Window()
    right_on: tuple[float, float] = Window()
    origin: float = 0.0
    planes: list[PlaneSource] = dataclasses.field(default_factory=list)
    fission_scale: float = 1.0
    reactivity: float | None = None


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Reactions(Brief):
    """What happens in one layer. flux is the integral of rho over it, by group."""
    flux: Array
    collisions: float
    absorbed: float
    fissions: float
    produced: float


def solve(stack: Stack, goal: Goal | None = None, find: Literal["steady_state", "k", "alpha"] = "steady_state",
          **members: Any) -> _core.Answer:
    """micromacro.solve(), which can also find an eigenvalue and its mode.

    The answer's results are sums over the groups, and Solution(answer.solution()) has each.
    """
    return checked(_core.solve(stack, merged(Goal, goal, members), find))
