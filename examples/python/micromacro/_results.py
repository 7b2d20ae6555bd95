"""The records that the extension fills. Their arrays own their data."""
from __future__ import annotations

import dataclasses
from typing import Any, Iterator, overload

from ._core import Answer, Field, Sensitivity
from ._functions import Array, ComplexArray
from ._text import Brief, with_error


@dataclasses.dataclass(frozen=True, repr=False)
class Estimate:
    """value +- error"""
    value: float
    error: float

    def is_noise(self) -> bool:
        """Whether the value is below its error, so that not even its sign is known."""
        return abs(self.value) < self.error

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        return with_error(self.value, self.error)


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Estimates(Brief):
    """An array of values and one of their errors. Index it for one Estimate."""
    value: Array
    error: Array

    def __len__(self) -> int:
        return len(self.value)

    @overload
    def __getitem__(self, place: int) -> Estimate: ...

    @overload
    def __getitem__(self, place: slice) -> Estimates: ...

    def __getitem__(self, place: Any) -> Estimate | Estimates:
        value, error = self.value[place], self.error[place]
        return Estimates(value, error) if value.ndim else Estimate(float(value), float(error))

    def __iter__(self) -> Iterator[Estimate]:
        return (self[n] for n in range(len(self)))


class Columns(Brief):
    """A table whose members are its columns. Index it for the same members of one row."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def __getitem__(self, place: Any) -> Any:
        return dataclasses.replace(self, **{name: column[place] for name, column in vars(self).items()})


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class DepthFlows(Columns):
    """The whole currents in each direction, through each of the goal's depths."""
    x: Array
    rightward: Estimates
    leftward: Estimates


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class FrequencyResponses(Columns):
    """The integrals of R(t) and T(t) times exp(-2 pi i frequency t). The errors are radii in the complex plane."""
    frequency: Array
    reflectance: ComplexArray
    transmittance: ComplexArray
    reflectance_error: Array
    transmittance_error: Array


@dataclasses.dataclass(frozen=True)
class Attempt:
    """What one of many stacks gave: an answer, or the message of the error that it raised."""
    answer: Answer | None
    error: str


@dataclasses.dataclass(frozen=True)
class LayerDerivatives:
    """With respect to each property of one layer, with the other three fixed."""
    absorption: Sensitivity
    scattering: Sensitivity
    anisotropy: Sensitivity
    thickness: Sensitivity


@dataclasses.dataclass(frozen=True, repr=False)
class Derivatives(Brief):
    """An answer, and its derivatives for each layer."""
    answer: Answer
    layers: list[LayerDerivatives]


@dataclasses.dataclass(frozen=True)
class Frame:
    """rho and <v g> at one time."""
    time: float
    density: Field
    current: Field


@dataclasses.dataclass(frozen=True)
class Parts:
    """What a surface has mirrored from outside, what is left of a beam that has crossed the slab, and the rest."""
    specular: float
    direct: float
    diffuse: float


@dataclasses.dataclass(frozen=True)
class Flow:
    """The current through a plane in one direction: that of the beams with no collision, and the rest."""
    direct: float
    diffuse: float


@dataclasses.dataclass(frozen=True)
class Flows:
    """The currents through a plane."""
    rightward: Flow
    leftward: Flow


@dataclasses.dataclass(frozen=True)
class WallCurrents:
    """net is (incoming - outgoing) / epsilon, found without that subtraction."""
    incoming: float
    outgoing: float
    net: float


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Tally(Brief):
    """incoming + emitted + produced + initial = outgoing + absorbed + content, by wall and by layer.

    These are the particles since the start, or those of a steady state in unit time.
    """
    incoming: Array
    outgoing: Array
    emitted: float
    initial: float
    content: float
    absorbed: Array
    interfaces: Array
    parts: tuple[Parts, Parts]
    produced: float


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Balance(Brief):
    """content = initial + entered - left - absorbed + emitted + produced, which fails by the share residual."""
    initial: float
    content: float
    entered: float
    left: float
    absorbed: float
    emitted: float
    leakage: Array
    residual: float
    produced: float


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class ConvergenceTable:
    """The L1 errors in rho and in <v g> on each mesh, and their orders, which are NaN on the first."""
    cells: Array
    density_error: Array
    current_error: Array
    density_order: Array
    current_order: Array
    _text: str

    def __repr__(self) -> str:
        return self._text.rstrip()
