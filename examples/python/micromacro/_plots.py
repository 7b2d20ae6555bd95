"""The plot() of each kind of result. Matplotlib is imported only when one is drawn."""
from __future__ import annotations

from typing import TYPE_CHECKING, Any, Callable, Sequence

import numpy

from . import _core

if TYPE_CHECKING:
    from ._fitting import Fit

Panel = Callable[[Any], None]
WALLS = ["left wall", "right wall"]


def figure_of(panels: Sequence[Panel], columns: int) -> Any:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plot() needs Matplotlib: pip install matplotlib") from error
    rows = len(panels) // columns
    figure, grid = pyplot.subplots(rows, columns, figsize=(4.5 * columns, 3.5 * rows), squeeze=False,
                                   constrained_layout=True)
    for panel, axes in zip(panels, grid.flat):
        panel(axes)
        axes.grid(alpha=0.3)
        if len(axes.get_legend_handles_labels()[0]) > 1:
            axes.legend()
    return figure


def choose_scale(axes: Any, values: Any, floor: Any) -> None:
    """A log axis, if a quarter of the values that stand above their floor would be flattened on a linear one."""
    seen = values[values > floor]
    if seen.size > 1 and numpy.quantile(seen, 0.25) < 0.01 * seen.max() and values.min() > -0.01 * seen.max():
        axes.set(yscale="log", ylim=(seen.min() / 2, 2 * seen.max()))


def profiles(label: str, fields: dict[float, _core.Field]) -> Panel:
    """Six of the times at most."""
    def draw(axes: Any) -> None:
        times = list(fields)
        for n in numpy.unique(numpy.linspace(0, len(times) - 1, 6).round().astype(int)):
            mesh = fields[times[n]].mesh()
            x = mesh.refined(max(1, 600 // mesh.cells())).edges()
            axes.plot(x, fields[times[n]](x), label=f"t = {times[n]:.4g}")
        axes.set(xlabel="x", ylabel=label)
        last = axes.lines[-1].get_ydata()
        if label == "density":
            choose_scale(axes, last, 0 if len(times) == 1 else 1e-6 * last.max())
    return draw


def field(u: _core.Field) -> Any:
    return figure_of([profiles("", {0: u})], 1)


def solution(now: _core.Solution) -> Any:
    return figure_of([profiles("density", {0: now.density()}), profiles("current <v g>", {0: now.current()})], 2)


def answer(result: _core.Answer) -> Any:
    def currents(axes: Any) -> None:
        for name, curve in zip(WALLS, result.currents):
            axes.plot(result.times, curve.value, ".-" if len(curve) < 40 else "-", label=name)
            axes.fill_between(result.times, curve.value - curve.error, curve.value + curve.error, alpha=0.3)
        axes.set(xlabel="t", ylabel="outgoing current")
        choose_scale(axes, numpy.r_[result.currents[0].value, result.currents[1].value],
                     numpy.r_[result.currents[0].error, result.currents[1].error])

    def by_frequency(label: str, part: Callable[[Any], Any]) -> Panel:
        def draw(axes: Any) -> None:
            rows = result.responses[numpy.argsort(result.responses.frequency)]
            for name in ["reflectance", "transmittance"]:
                axes.plot(rows.frequency, part(getattr(rows, name)), ".-", label=name)
            axes.set(xlabel="frequency", ylabel=label)
        return draw

    def flows(axes: Any) -> None:
        rows = result.flows[numpy.argsort(result.flows.x)]
        for name in ["rightward", "leftward"]:
            axes.errorbar(rows.x, getattr(rows, name).value, getattr(rows, name).error, marker=".", label=name)
        axes.set(xlabel="x", ylabel="current")

    def fates(axes: Any) -> None:
        axes.bar(0, result.outgoing[0].value, label="leaves on the left")
        axes.bar(range(1, len(result.absorbed) + 1), result.absorbed.value, label="absorbed in each layer")
        axes.bar(len(result.absorbed) + 1, result.outgoing[1].value, label="leaves on the right")
        axes.set(xticks=[], ylabel="particles")

    frames, matter = result.outputs.frames, result.outputs.fields
    panels = [profiles("density", {frame.time: frame.density for frame in frames})] if frames else []
    panels += [profiles("temperature", {time: some[0] for time, some in matter.items()})] if matter else []
    panels += [currents] if len(result.times) > 1 else []
    panels += [flows] if len(result.flows) > 1 else []
    if len(result.responses) > 1:
        panels += [by_frequency("amplitude", abs),
                   by_frequency("lag in radians", lambda h: -numpy.unwrap(numpy.angle(h)))]
    return figure_of(panels or [fates], max(len(panels), 1))


def fit(result: Fit) -> Any:
    def row_of(label: str, title: str, x: Any, members: list[int]) -> list[Panel]:
        values = numpy.concatenate([numpy.asarray(result.measurements[m].values) for m in members])
        errors, model, residuals = (numpy.concatenate([each[m] for m in members])
                                    for each in [result.errors, result.predictions, result.residuals])

        def data(axes: Any) -> None:
            axes.errorbar(x, values, errors, fmt=".", label="measured", zorder=1)
            axes.plot(x, model, "-" if len(members) == 1 < len(x) else "x", label="fitted")
            axes.set(xlabel=label, ylabel=title)
            choose_scale(axes, values, errors / 2)

        def misses(axes: Any) -> None:
            axes.axhspan(-2, 2, color="0.9")
            axes.plot(x, residuals, ".")
            axes.set(xlabel=label, ylabel="(measured - fitted) / error")
        return [data, misses]

    panels, steady = [], []
    for m, one in enumerate(result.measurements):
        if numpy.size(one.times):
            panels += row_of("t", one.observable, numpy.atleast_1d(one.times), [m])
        elif numpy.size(one.frequencies):
            panels += row_of("frequency", one.observable, numpy.atleast_1d(one.frequencies), [m])
        else:
            steady.append(m)
    if steady:
        names = [f"{m}: {result.measurements[m].observable}" for m in steady for _ in result.residuals[m]]
        panels += row_of("measurement", "steady value", names, steady)
    return figure_of(panels, 2)
