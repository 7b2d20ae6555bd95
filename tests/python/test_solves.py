"""Each part of the package, against what is known exactly."""
import copy
import gc
import math
import pickle

import numpy
import pytest

import micromacro as mm

pytestmark = pytest.mark.filterwarnings("error::micromacro.AccuracyWarning", "error::micromacro.FitWarning")


def absorber(**more):
    return mm.Stack([mm.Layer(2, absorption=0.5)], left=mm.beam(1.0), **more)


def test_beers_law_in_depth_in_time_and_by_frequency():
    steady = mm.solve(absorber(), depths=[0.5, 2], detectors=[mm.Detector(at=1)])
    numpy.testing.assert_allclose(steady.flows.rightward.value, numpy.exp([-0.25, -1]))
    assert steady.flows[1].rightward == steady.flows.rightward[1]
    assert steady.readings[0][0].value == pytest.approx(math.exp(-0.5), rel=1e-4)
    x = numpy.linspace(0, 2, 6).reshape(2, 3)
    numpy.testing.assert_allclose(steady.solution().density()(x), numpy.exp(-x / 2), rtol=1e-4)
    assert mm.estimate_of(steady, lambda now: now.flows(1).rightward.direct).value == pytest.approx(math.exp(-0.5))
    assert len(mm.curve_of(steady, lambda run: run.last.density()(x[0]))) == 3
    pulse = mm.solve(absorber(left_on=(0, 1)), mm.Goal(times=[1, 2.5, 4]), profiles=False)
    numpy.testing.assert_allclose(pulse.currents[1].value, [0, math.exp(-1), 0], atol=1e-12)
    waves = mm.solve(absorber(), frequencies=numpy.array([0.1, 0.2]))
    numpy.testing.assert_allclose(waves.responses.transmittance, numpy.exp(-1 - 4j * math.pi * numpy.array([0.1, 0.2])))
    assert [row.frequency for row in waves.responses] == [0.1, 0.2]
    assert [len(one.plot().axes) for one in [steady, pulse, waves, steady.solution()]] == [2, 1, 3, 2]
    assert mm.solve(absorber(), profiles=False).plot().axes[0].patches[2].get_height() == pytest.approx(math.exp(-1))


def test_a_change_in_a_stack_counts_in_the_next_solve():
    stack = absorber()
    stack.layers[0].absorption = 1
    stack.layers.append(mm.Layer(1, absorption=1))
    assert mm.solve(stack).transmittance.value == pytest.approx(math.exp(-3))
    with pytest.raises(AttributeError):
        stack.layers[0].absorbtion = 2


def test_a_spectrum_goes_on_past_a_bad_stack():
    stacks = (mm.Stack([mm.Layer(1, 1, loss)], mm.beam(1)) for loss in [0.1, -1, 2])
    with pytest.warns(mm.AccuracyWarning, match=r"1 of 3 .* stacks\[1\]: layers\[0\].absorption = -1"):
        attempts = mm.solve_each(stacks, options=mm.Options(threads=2))
    assert attempts[1].answer is None
    assert attempts[2].answer.reflectance == mm.solve(mm.Stack([mm.Layer(1, 1, 2)], mm.beam(1))).reflectance


def test_derivatives_and_a_fit_of_an_absorber():
    found = mm.derivatives(absorber(), frequencies=[0.1])
    assert found.layers[0].absorption.transmittance.value == pytest.approx(-2 * math.exp(-1))
    rate = 0.5 + 0.2j * math.pi
    assert found.layers[0].thickness.responses.transmittance[0] == pytest.approx(-rate * numpy.exp(-2 * rate))
    data = [mm.Measurement("transmittance", values=0.25, errors=0.01)]
    fit = mm.fit(absorber(), [mm.Unknown(0, "absorption")], data)
    assert (fit.parameters[0].value, fit.parameters[0].error) == pytest.approx((math.log(2), 0.02), rel=1e-4)
    assert len(fit.plot().axes) == 2
    with pytest.warns(mm.FitWarning, match="cannot tell"):
        mm.fit(absorber(), [mm.Unknown(0, "absorption"), mm.Unknown(0, "thickness")], data)


def test_k_of_an_endless_medium_in_two_groups():
    fuel = mm.groups.Material(total=[1, 2], transfer=[[[0.5, 0.25], [0, 1]]], yields=[mm.groups.Yield([0.1, 1.2])])
    box = mm.groups.Stack([mm.groups.Layer(1, mm.groups.with_density(fuel, 3))], mm.reflective(), mm.reflective())
    answer = mm.groups.solve(box, find="k")
    assert answer.eigenvalue.value == pytest.approx((0.1 + 1.2 * 0.25) / 0.5)
    mode = mm.groups.Solution(answer.solution())
    assert mode.density(1)(0.5) / mode.density(0)(0.5) == pytest.approx(0.25)
    assert mode.rates()[0].flux.sum() == pytest.approx(mode.density().integral())


def test_matter_and_radiation_come_to_equilibrium_under_a_law_in_python():
    matter = mm.thermal.Layer(1, opacity=lambda T: 5 + T, energy=mm.thermal.heat_capacity(1), temperature=2,
                              radiation_temperature=0)
    answer = mm.solve(mm.thermal.Stack([matter], mm.reflective(), mm.reflective()), times=[1, 5], accuracy=1e-2)
    assert mm.thermal.Solution(answer.solution()).temperature()(0.5) == pytest.approx(1, rel=1e-3)  # T + T^4 = 2
    assert [axes.get_ylabel() for axes in answer.plot().axes][:2] == ["density", "temperature"]


def diffusion(cells):
    return mm.Problem(mm.Mesh.uniform(0, 2 * math.pi, cells), epsilon=1e-8,
                      initial=mm.micro_macro(numpy.sin, lambda x, v: -v * math.cos(x)))


@pytest.mark.parametrize("scheme", [
    mm.Scheme(3, mm.Strategy3), mm.Scheme(2, mm.Strategy1, mm.ImexRk(2)), mm.Scheme(2, mm.FullyImplicit, mm.Sdirk(2)),
    mm.make_scheme(2, mm.Partition(current=True, gradient=True),
                   mm.ImexMultistep(2, [0, 1], [-0.5, 1.5], [0.25, 0, 0.75])),
    mm.Scheme(1, mm.Strategy2, mm.ImexTableau(1, [[1]], [[0, 1]]))], ids=mm.Scheme.name)
def test_each_scheme_has_its_order_in_the_diffusion_limit(scheme):
    def solve(cells):
        solver = mm.make_solver(scheme, diffusion(cells), time_step=1 / cells ** 2)
        solver.advance_to(0.3)
        return solver.solution()
    table = mm.convergence_study([10, 20, 40], solve, lambda x: math.exp(-0.1) * math.sin(x),
                                 lambda x: -math.exp(-0.1) * math.cos(x) / 3)
    assert table.density_order[-1] == pytest.approx(scheme.order, abs=0.15)


def test_the_strategies_are_the_librarys():
    strategies = [mm.Strategy1, mm.Strategy2, mm.Strategy3, mm.FullyImplicit]
    assert [mm.Scheme(2, one).name() for one in strategies] == \
        ["BDF2-DG2-S1", "BDF2-DG2-S2", "BDF2-DG2-S3", "Radau2-DG2-implicit"]
    assert mm.paper_options(mm.Scheme(), diffusion(10)).time_step == pytest.approx(math.pi / 10)  # h / 2


def test_fourier_analysis_finds_the_limit_of_explicit_diffusion():
    euler = mm.Scheme(1, mm.Strategy1, mm.ImexTableau(1, [[1]], [[0, 1]]))
    analysis = mm.FourierAnalysis(euler, mm.UniformMedium(epsilon=1e-9, width=0.1))
    assert analysis.largest_stable_step() == pytest.approx(1.5 * 0.1 ** 2, rel=2e-3)
    matrix = analysis.amplification(0.02, math.pi)
    assert max(abs(numpy.linalg.eigvals(matrix))) == pytest.approx(analysis.spectral_radius(0.02, math.pi))
    assert analysis.spectral_radius(0.02, math.pi) == pytest.approx(4 * 0.02 / 3 / 0.1 ** 2 - 1, rel=1e-5)


def test_functions_are_told_apart_by_their_arguments():
    for source, content in [(lambda x: 2 * x, 1), (lambda x, t: 2 * t, 1), (lambda x, v, t: 6 * v * v, 2),
                            (lambda x, factor=3: factor, 3), (mm.Tabulated([0, 1], [0, 8]), 4),
                            (mm.Piecewise([0.5], [0, 10]), 5), (numpy.exp, math.e - 1)]:
        solver = mm.MicroMacroSolver(3, mm.FullyImplicit, mm.Problem(mm.Mesh.uniform(0, 1, 4), source=source))
        solver.advance_to(1)
        assert solver.balance().content == pytest.approx(content)
    lit = mm.Problem(mm.Mesh([0, 1]), left=mm.inflow(2.0), right=mm.inflow(lambda v: 2))
    assert mm.steady_state(2, lit).density()(0.3) == pytest.approx(2)


def test_arrays_own_their_data():
    answer = mm.solve(absorber(), frequencies=[0.1], depths=[1])
    now = answer.solution()
    arrays = [answer.absorbed.value, answer.currents[0].error, answer.times, answer.responses.reflectance,
              answer.flows.x, now.density().coefficients(), now.mesh().edges(), now.velocities().nodes()]
    assert all(array.flags.owndata and array.flags.writeable for array in arrays)
    arrays[0][:] = -1
    assert answer.absorbed[0].value > 0
    outputs = answer.outputs
    del answer, now
    gc.collect()
    assert outputs.frames[0].density(0) == pytest.approx(1, rel=1e-4)


def test_inputs_print_copy_and_pickle():
    stack = mm.Stack([mm.Layer(1, 2, phase=mm.henyey_greenstein(0.5)), mm.Layer(3, 1, phase=mm.rayleigh())],
                     mm.beam(1.0, 0.5))
    assert eval(repr(stack), vars(mm)) == stack == pickle.loads(pickle.dumps(stack)) == copy.deepcopy(stack)
    assert repr(stack.layers[0]) == "Layer(thickness=1, scattering=2, phase=henyey_greenstein(0.5))"
    assert pickle.loads(pickle.dumps(mm.thermal.power_law(3, -2)))(2) == 0.75
    assert pickle.loads(pickle.dumps(mm.Piecewise([1, 2], [3, 4, 5])))([0, 1, 2]).tolist() == [3, 4, 5]
    assert repr(mm.Estimate(0.123456, 2e-4)) == "0.12346 +- 0.0002"
    assert "transmittance 0.36787" in repr(mm.solve(absorber()))


def test_every_public_name_has_a_docstring():
    for module in [mm, mm.groups, mm.thermal]:
        for name in module.__all__:
            assert getattr(module, name).__doc__ and not getattr(module, name).__doc__.startswith(name + "(") \
                or "\n\n" in getattr(module, name).__doc__.strip(), name
