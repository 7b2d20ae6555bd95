"""The properties of layers that best explain measurements."""
from __future__ import annotations

import copy
import dataclasses
import math
import warnings
from typing import Any, Iterable, Literal

import numpy

from . import _core, _plots
from ._functions import Array, Numbers
from ._stack import Stack
from ._text import Brief, with_error


class FitWarning(UserWarning):
    """Something speaks against the values of a fit, or against their errors."""


@dataclasses.dataclass(slots=True, repr=False, eq=False)
class Measurement(Brief):
    """What was measured of the light that leaves a stack: against times, against frequencies, or steady.

    observable: by frequency, the first two are amplitudes, and the lags are in radians.
    errors: the standard deviation of each value, or one for them all.
    are_counts: in place of errors, the values are counts with Poisson's noise.
    response: the instrument's, in any scale, and 0 beyond its rows. The stack's light must then be steady.
    has_specular: whether a reflectance includes what the lit surface mirrors.
    scale, shift: the gain and the delay of the instrument. The fit finds those that are free.
    """
    observable: Literal["reflectance", "transmittance", "reflectance_lag", "transmittance_lag"] = "reflectance"
    _: dataclasses.KW_ONLY
    times: Numbers = ()
    frequencies: Numbers = ()
    values: Numbers = ()
    errors: Numbers = ()
    are_counts: bool = False
    response: _core.Tabulated | None = None
    has_specular: bool = True
    scale: float = 1.0
    free_scale: bool = False
    shift: float = 0.0
    free_shift: bool = False


@dataclasses.dataclass(slots=True, repr=False)
class Unknown(Brief):
    """A property of a layer to find, within bounds. The fit starts from its value in the stack."""
    layer: int
    property: Literal["absorption", "scattering", "anisotropy", "thickness", "reduced_scattering"]
    least: float = -math.inf
    most: float = math.inf


@dataclasses.dataclass(frozen=True, repr=False)
class FittedValue:
    """error is one standard error, of which numerical_error comes from the solves and not from the data."""
    name: str
    value: float
    error: float
    numerical_error: float
    is_at_bound: bool

    def __repr__(self) -> str:
        return f"{self.name} = {with_error(self.value, self.error)}"


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Fit:
    """The stack with the values that were found, and what is known of them.

    parameters: the unknowns in order, and then the free scale and the free shift of each measurement.
    predictions, errors, residuals: an array for each measurement. A residual is (value - prediction) / error.
    warnings: why the values or their errors are not to be trusted; empty if nothing speaks against them.
    """
    stack: Stack
    measurements: list[Measurement]
    parameters: list[FittedValue]
    correlations: Array
    predictions: list[Array]
    errors: list[Array]
    residuals: list[Array]
    chi_squared: float
    degrees_of_freedom: int
    evaluations: int
    has_converged: bool
    warnings: list[str]

    def plot(self) -> Any:
        """Draws each measurement with its fit and its residuals, and returns Matplotlib's figure."""
        return _plots.fit(self)

    def __repr__(self) -> str:
        head = f"<Fit: chi^2 = {self.chi_squared:.4g} for {self.degrees_of_freedom} degrees of freedom"
        return "\n  ".join([head, *map(repr, self.parameters), *self.warnings]) + ">"


def fit(stack: Stack, unknowns: Iterable[Unknown], measurements: Iterable[Measurement], *, effort: float = 1.0,
        evaluation_budget: int = 200) -> Fit:
    """Minimises chi^2 within the bounds. Light must fall on one wall of the stack, with no source.

    There is a FitWarning if the data cannot tell two parameters apart, if it does not converge, and for each other
    entry of Fit.warnings. effort scales the work of one solve.
    """
    if isinstance(measurements, Iterable):
        measurements = list(measurements)
    layers, *results = _core.fit(stack, unknowns, measurements, effort, evaluation_budget)
    fitted = dataclasses.replace(stack, planes=list(stack.planes), layers=[
        dataclasses.replace(layer, thickness=thickness, scattering=scattering, absorption=absorption, phase=phase)
        for layer, (thickness, scattering, absorption, phase) in zip(stack.layers, layers)])
    # The plot is of the data as they were, whatever becomes of the caller's arrays.
    kept = [dataclasses.replace(one, values=numpy.array(one.values, float, ndmin=1)) for one in measurements]
    result = Fit(fitted, copy.deepcopy(kept), *results)
    for warning in result.warnings:
        warnings.warn(warning, FitWarning, stacklevel=2)
    return result
