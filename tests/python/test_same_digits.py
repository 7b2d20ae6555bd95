"""Python and C++ give the same digits, in every physics."""
import dataclasses
import re

import pytest

import micromacro as mm


def pair(summary, key):
    return mm.Estimate(summary[key], summary[key + "_error"])


@pytest.mark.parametrize("flags, goal", [("--steady", {}), ("--times 20 40", {"times": [20, 40]}),
                                         ("--times 2 --accuracy 1e-2", {"times": 2, "accuracy": 1e-2})])
def test_a_cloud(slab, flags, goal):
    cloud = mm.Layer(thickness=10, scattering=0.999, absorption=0.001, phase=mm.henyey_greenstein(0.85))
    answer = mm.solve(mm.Stack(layers=[cloud], left=mm.beam(1.0, 0.5), right=mm.surface(albedo=0.3)), **goal)
    theirs = slab(*f"{flags} --speed 1 --left beam=1 cosine=0.5 --right albedo=0.3 --region thickness=10 "
                  "scattering=0.999 absorption=0.001 anisotropy=0.85".split())
    assert answer.reflectance == pair(theirs, "reflectance")
    assert answer.absorbed[0] == pair(theirs["layers"][0], "absorbed")


def test_a_core(slab, cases):
    fuel, water = (mm.groups.read_opensn(cases / "materials" / name) for name in ["fuel.xs", "water.xs"])
    core = mm.groups.Stack([mm.groups.Layer(6.696802, fuel), mm.groups.Layer(7.822954 - 6.696802, water)],
                           left=mm.reflective())
    answer = mm.groups.solve(core, find="k", accuracy=1e-6)
    assert answer.eigenvalue == pair(slab(cases / "core.toml"), "k")


def test_a_heat_wave(slab, cases):
    matter = mm.thermal.Layer(0.2, mm.thermal.power_law(300, -3), mm.thermal.heat_capacity(0.3), 0.001)
    wave = mm.thermal.Stack([matter], mm.thermal.black_body(1.0), speed=29.98, radiation_constant=0.01372)
    answer = mm.solve(wave, times=[0.5], accuracy=0.05)
    theirs = slab(cases / "marshak.toml", "--times", 0.5, "--accuracy", 0.05)
    assert answer.density_error == theirs["density_error"]
    assert answer.outgoing[0].value * 29.98 == theirs["walls"][0]["outgoing"]


def test_a_fit(slab, cases):
    times, counts = mm.read_columns(cases / "measurements" / "counts.csv", 2)
    curve = mm.Measurement("transmittance", times=times, values=counts, are_counts=True, free_scale=True,
                           free_shift=True, response=mm.read_table(cases / "measurements" / "response.csv"))
    start = mm.Stack([mm.Layer(10, 1.5, 0.036, phase=mm.henyey_greenstein(0.8), index=1.4)], mm.beam(1), speed=0.2998)
    fit = mm.fit(start, [mm.Unknown(0, "absorption"), mm.Unknown(0, "reduced_scattering")], [curve])
    assert [mm.Estimate(one.value, one.error) for one in fit.parameters] == \
        [pair(one, "value") for one in slab(cases / "phantom.toml")["parameters"]]
    assert (fit.stack.layers[0].absorption, start.layers[0].absorption) == (fit.parameters[0].value, 0.036)
    assert fit.plot().axes[1].lines[0].get_ydata().tolist() == fit.residuals[0].tolist()


@pytest.mark.parametrize("kind, header", [
    (mm.Layer, "model/layer"), (mm.Stack, "model/stack"), (mm.Surface, "model/surface"), (mm.Change, "model/changes"),
    (mm.Options, "model/options"), (mm.Goal, "automatic/goal"), (mm.Detector, "model/detector"),
    (mm.Measurement, "fit/measurement"), (mm.Unknown, "fit/measurement"), (mm.UniformMedium, "analysis/fourier"),
    (mm.groups.Layer, "groups/stack"), (mm.groups.Stack, "groups/stack"), (mm.groups.Material, "groups/material"),
    (mm.thermal.Layer, "thermal/stack"), (mm.thermal.Stack, "thermal/stack")])
def test_the_members_and_their_defaults_are_those_of_the_header(cases, kind, header):
    code = (cases.parents[2] / "include" / "micromacro" / f"{header}.hpp").read_text()
    body = re.search(rf"^struct {kind.__name__} {{\n(.*?)^}};", code, re.MULTILINE | re.DOTALL)[1]
    members = dict(re.findall(r"^  \w[\w:<>]* (\w+)(?: = (.*))?;$", body, re.MULTILINE))
    assert [one.name for one in dataclasses.fields(kind)] == list(members)
    for one in dataclasses.fields(kind):
        theirs = members[one.name].replace("'", "").replace("detail::infinity", "inf")
        if isinstance(one.default, bool):
            assert str(one.default).lower() == theirs
        elif isinstance(one.default, (int, float)):
            assert one.default == float(theirs)
        elif one.default and isinstance(one.default, str):
            assert one.default == theirs.split("::")[1]
