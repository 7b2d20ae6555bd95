"""A slab as its owner knows it: layers, walls and sources."""
from __future__ import annotations

import dataclasses
import math
from typing import Literal, NamedTuple

from ._core import Phase, Tabulated
from ._functions import Coefficient
from ._text import Brief

Wall = Literal["upwind", "close_loop", "half_space"]


class Window(NamedTuple):
    """from_ <= t < until: when a source, an inflow or a beam is on. A plain pair will do."""
    from_: float = 0.0
    until: float = math.inf


@dataclasses.dataclass(frozen=True, repr=False)
class Surface(Brief):
    """What an open wall sends back: the share albedo by Lambert's law, the share specular as a mirror does, and
    Fresnel's reflection of the rest.

    index is that of the slab over that outside. If the layers have indices of their own, give outside_index.
    """
    albedo: float = 0.0
    specular: float = 0.0
    index: float = 1.0
    outside_index: float = 1.0


@dataclasses.dataclass(frozen=True, repr=False)
class Beam(Brief):
    """Collimated light: the current that it brings to the surface, and its direction cosine outside."""
    current: Coefficient = 0.0
    cosine: float = 1.0


@dataclasses.dataclass(frozen=True, repr=False)
class Boundary(Brief):
    """What one end of the slab does. Make one with vacuum(), beam(), inflow(), surface() and their like."""
    kind: Literal["periodic", "reflective", "open"]
    data: Coefficient = 0.0
    wall: Wall = "upwind"
    is_current: bool = False
    surface: Surface = Surface()
    beam: Beam = Beam()

    def with_(self, part: Surface | Beam) -> Boundary:
        """The same open wall with that surface, or lit by that beam as well."""
        return dataclasses.replace(self, **{"beam" if isinstance(part, Beam) else "surface": part})


def periodic() -> Boundary:
    """What leaves by one end enters by the other."""
    return Boundary("periodic")


def reflective() -> Boundary:
    """A mirror: f(v) = f(-v)."""
    return Boundary("reflective")


def inflow(data: Coefficient, wall: Wall = "upwind") -> Boundary:
    """f on the entering ordinates: a number, a Tabulated in t, f(v) or f(v, t)."""
    return Boundary("open", data, wall)


def inflow_current(current: Coefficient, wall: Wall = "upwind") -> Boundary:
    """An isotropic inflow that brings this current: a number or a Tabulated in t."""
    return Boundary("open", current, wall, is_current=True)


def vacuum() -> Boundary:
    """Nothing enters."""
    return Boundary("open")


def beam(current: Coefficient, cosine: float = 1.0) -> Boundary:
    """A wall that is lit by a beam alone. Its current is a number, a Tabulated or a function of t."""
    return vacuum().with_(Beam(current, cosine))


def surface(albedo: float = 0.0, specular: float = 0.0, index: float = 1.0, outside_index: float = 1.0) -> Boundary:
    """A dark wall with that Surface."""
    return vacuum().with_(Surface(albedo, specular, index, outside_index))


@dataclasses.dataclass(slots=True, repr=False)
class PlaneSource(Brief):
    """An isotropic sheet inside the slab."""
    position: float
    strength: Coefficient = 1.0


@dataclasses.dataclass(slots=True, repr=False)
class Change(Brief):
    """A step in a layer's material at a time, or a ramp from then until a later one. None changes nothing."""
    at: float
    until: float | None = None
    scattering: float | None = None
    absorption: float | None = None
    phase: Phase | None = None


@dataclasses.dataclass(slots=True, repr=False)
class Layer(Brief):
    """A uniform layer, with cross sections per length. With only a thickness it is a void.

    initial is f at t = 0, and source_shape multiplies the source. If any layer has a refractive index, the stack's
    speed is that in a vacuum.
    """
    thickness: float
    scattering: float = 0.0
    absorption: float = 0.0
    source: float = 0.0
    initial: float = 0.0
    source_on: tuple[float, float] = Window()
    name: str = ""
    phase: Phase = Phase()
    index: float = 1.0
    source_shape: Tabulated | None = None
    changes: list[Change] = dataclasses.field(default_factory=list)


@dataclasses.dataclass(slots=True, repr=False)
class Stack(Brief):
    """f_t / c + v f_x = Sigma_s (K f - f) - Sigma_a f + Q, in layers from left to right, from t = 0.

    speed is c, in the units of the thicknesses and the times. With epsilon in its place, the layers' data are those
    of the scaled equation. left_on and right_on switch the light of each wall, and origin is x at the left one.
    """
    layers: list[Layer]
    left: Boundary = vacuum()
    right: Boundary = vacuum()
    speed: float = 1.0
    epsilon: float = 1.0
    left_on: tuple[float, float] = Window()
    right_on: tuple[float, float] = Window()
    origin: float = 0.0
    planes: list[PlaneSource] = dataclasses.field(default_factory=list)
