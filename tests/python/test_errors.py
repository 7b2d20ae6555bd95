"""Bad input, Ctrl-C and threads."""
import os
import signal
import subprocess
import threading

import numpy
import pytest

import micromacro as mm

STACK = mm.Stack([mm.Layer(1, 1)], mm.beam(1))
MESH = mm.Mesh.uniform(0, 1, 100)


@pytest.mark.parametrize("call, error, words", [
    (lambda: mm.solve(mm.Stack([mm.Layer(1, -2)])), mm.InvalidInput, r"layers\[0\].scattering = -2 is not allowed"),
    (lambda: mm.henyey_greenstein(1), ValueError, "anisotropy = 1 is not allowed: it must be above -1 and below 1"),
    (lambda: mm.solve(mm.Stack([mm.Layer("1")])), TypeError, "Layer.thickness: '1' is not allowed: it must be a num"),
    (lambda: mm.solve(mm.Stack(mm.Layer(1))), TypeError, "Stack.layers: .* it must be a list"),
    (lambda: mm.solve(mm.Stack([mm.groups.Layer(1)])), TypeError, "it must be a micromacro.Layer"),
    (lambda: mm.solve(mm.Stack([mm.Layer(1, phase=0.9)])), TypeError, "it must be a Phase"),
    (lambda: mm.solve(STACK, acuracy=1e-3), TypeError, "acuracy"),
    (lambda: mm.solve(STACK, profiles="no"), TypeError, "True or False"),
    (lambda: mm.solve(STACK, profiles=1), TypeError, "True or False"),
    (lambda: mm.solve(STACK, options=mm.Options(threads=1.0)), TypeError, "a whole number"),
    (lambda: mm.solve(STACK, options=mm.Options(threads=numpy.array(1.5))), TypeError, "a whole number"),
    (lambda: mm.solve(STACK, options=mm.Options(threads=2**40)), TypeError, "a whole number"),
    (lambda: mm.solve(STACK, options=mm.Options(step_budget=2**70)), TypeError, "a whole number"),
    (lambda: mm.solve(STACK, times=None), TypeError, "a list of real numbers"),
    (lambda: mm.solve(STACK, times=[1j]), TypeError, "a list of real numbers"),
    (lambda: mm.solve(STACK, times=numpy.ma.array([1, 2], mask=[0, 1])), TypeError, "a list of real numbers"),
    (lambda: mm.solve(STACK, options=mm.Options(flux="upwind")), mm.InvalidInput, "one of 'automatic', 'alternating'"),
    (lambda: mm.solve(STACK, profiles=False).solution().density(), mm.InvalidInput, "profiles"),
    (lambda: mm.solve(STACK).solution().density()([0.5, 7]), mm.InvalidInput, "7"),
    (lambda: mm.groups.solve(STACK), TypeError, "micromacro.groups.Stack"),
    (lambda: mm.read_table("missing.csv"), mm.FileError, "cannot open missing.csv"),
    (lambda: mm.make_solver(mm.Scheme(6), mm.Problem(MESH)), mm.InvalidInput, "order"),
    (lambda: mm.make_solver(mm.Scheme(1, time=mm.ImexMultistep(1, [2], [1], [0, 1])), mm.Problem(MESH)),
     mm.InvalidInput, "consistent"),
    (lambda: mm.Scheme(1, time=mm.ImexMultistep(1, [1] * 9, [1], [0, 1])).name(), TypeError, "5 at most"),
    (lambda: mm.steady_state(1, mm.Problem(MESH, scattering=lambda x, t: 1)), TypeError, "a function of x"),
    (lambda: mm.steady_state(1, mm.Problem(MESH, scattering=mm.Tabulated([0], [1]))), TypeError, "a function of x"),
    (lambda: mm.steady_state(1, mm.Problem(MESH, absorption=lambda x: 1 / 0)), ZeroDivisionError, "division"),
    (lambda: mm.MicroMacroSolver(1, mm.Strategy1, mm.Problem(MESH, initial=numpy.sin), time_step=1).advance_to(500),
     mm.SolveFailure, "t = ")])
def test_bad_input_raises(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_an_error_has_the_words_of_the_library(slab, capfd):
    with pytest.raises(subprocess.CalledProcessError):
        slab(*"--speed 1 --left beam=1 --frequencies 1e9 --region thickness=1 scattering=1".split())
    with pytest.raises(mm.InvalidInput) as caught:
        mm.solve(STACK, frequencies=[1e9])
    assert f"slab: {caught.value}\n" == capfd.readouterr().err


def test_a_goal_that_is_missed_warns():
    with pytest.warns(mm.AccuracyWarning, match="the accuracy 1e-09 is not met") as caught:
        mm.solve(STACK, times=[0.5], accuracy=1e-9, effort=1e-4)
    assert caught[0].filename == __file__


def endless_solver():
    return mm.MicroMacroSolver(3, mm.Strategy1, mm.Problem(MESH, initial=numpy.sin), time_step=1e-7)


FOREVER = {"accuracy": 1e-10, "effort": 1e6}
FLASH = mm.Stack([mm.Layer(1, 1, index=1.5), mm.Layer(1, 1)], mm.beam(1), left_on=(0, 0.1))
HOT = mm.thermal.Stack([mm.thermal.Layer(1, mm.thermal.power_law(30, -3), mm.thermal.heat_capacity(1), 0.01)],
                       mm.thermal.black_body(1))
CORE = mm.groups.Stack([mm.groups.Layer(1, mm.groups.one_group(1, 0.5, 0.4), initial=1)] * 9)
CURVE = mm.Measurement(frequencies=numpy.linspace(0, 1, 10 ** 5), values=numpy.ones(10 ** 5), errors=1)


@pytest.mark.parametrize("call", [
    lambda: mm.solve(STACK, times=[0.5], **FOREVER), lambda: mm.derivatives(FLASH, times=[3], **FOREVER),
    lambda: mm.solve(HOT, times=[1], **FOREVER), lambda: mm.solve(CORE, times=[0.5], **FOREVER),
    lambda: mm.solve_each([FLASH] * 1000, times=[3], options=mm.Options(threads=2), **FOREVER),
    lambda: mm.fit(STACK, [mm.Unknown(0, "scattering")], [CURVE]), lambda: endless_solver().advance_to(9)],
    ids=["mesh", "derivatives", "heat", "groups", "spectrum", "fit", "solver"])
def test_ctrl_c_stops_a_solve_that_would_take_hours(call):
    # The timer is a Python thread, so it fires only if the solve has let go of the interpreter's lock.
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        call()


def test_a_solver_goes_on_after_it_is_stopped_and_keeps_other_threads_out():
    solver = endless_solver()
    has_begun, may_end = threading.Event(), threading.Event()
    worker = threading.Thread(target=solver.advance_to, args=[1, lambda now: has_begun.set() or not may_end.wait()])
    worker.start()
    has_begun.wait()
    with pytest.raises(RuntimeError, match="in use"):
        solver.density()
    may_end.set()
    worker.join()
    solver.advance_to(1e-5)
    assert solver.time() == 1e-5


def test_numpy_has_booleans_and_whole_numbers_too():
    ours = mm.solve(STACK, profiles=numpy.bool_(False), options=mm.Options(threads=numpy.int32(1)))
    assert ours.reflectance.value == mm.solve(STACK, profiles=False).reflectance.value
    assert ours.reflectance.value != mm.solve(STACK, profiles=numpy.bool_(True)).reflectance.value
