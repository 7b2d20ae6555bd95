"""The types of the arguments, and what the extension needs to know of functions."""
import inspect
import operator
import sys
from typing import Any, Callable

import numpy
import numpy.typing

Array = numpy.typing.NDArray[numpy.float64]
ComplexArray = numpy.typing.NDArray[numpy.complex128]
Numbers = numpy.typing.ArrayLike
#: A number, a table, or a function whose arguments are numbers.
Coefficient = float | Callable[..., Any]


def arity(function: Callable[..., Any]) -> int:
    """The number of arguments that it must be given. One that does not say, such as a Field, takes one."""
    if isinstance(function, numpy.ufunc):
        return function.nin
    if isinstance(function, numpy.vectorize):
        return arity(function.pyfunc)
    try:
        parameters = [one for one in inspect.signature(function).parameters.values() if one.kind < one.KEYWORD_ONLY]
    except ValueError:
        return 1
    required = sum(one.default is one.empty and one.kind != one.VAR_POSITIONAL for one in parameters)
    return max(required, min(len(parameters), 1))


def call(name: str, *arguments: Any) -> Any:
    """A function of the package, by its name. Pickles need this, since those of an extension cannot be stored."""
    return operator.attrgetter(name)(sys.modules[__package__])(*arguments)
