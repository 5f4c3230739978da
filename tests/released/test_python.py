"""Programs written against the released `engine`."""

import inspect

import pytest

import engine
from tests.released.comparing import STORED, assert_honours, plain, stored

RELEASED = stored("python.json")


def parameters(name):
    """[name, kind, default] of each argument; the default is None where there is none."""
    return [
        [one.name, one.kind.name, None if one.default is one.empty else repr(one.default)]
        for one in inspect.signature(getattr(engine, name)).parameters.values()
    ]


def evaluated(expression):
    return eval(expression, {name: getattr(engine, name) for name in RELEASED["names"]})


def test_every_name_is_still_public():
    assert set(RELEASED["names"]) <= set(engine.__all__)


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_a_released_call_still_binds_the_same_way(name):
    released, today = RELEASED["signatures"][name], parameters(name)
    positional = [one for one in released if one[1] != "KEYWORD_ONLY"]
    assert today[: len(positional)] == positional
    assert [one for one in released if one not in today] == []
    assert [one for one in today if one not in released and one[2] is None] == []


@pytest.mark.parametrize("expression", RELEASED["attributes"])
def test_a_result_keeps_its_attributes(expression, monkeypatch):
    monkeypatch.chdir(STORED)
    assert set(RELEASED["attributes"][expression]) <= set(dir(evaluated(expression)))


@pytest.mark.parametrize("expression", RELEASED["answers"])
def test_a_released_answer_stands(expression):
    # Two runs of the integrator agree only to within a few times its tolerance of 1e-5 a step.
    rel = 1e-4 if "integrate" in expression else 1e-6
    assert_honours(plain(evaluated(expression)), RELEASED["answers"][expression], rel)


@pytest.mark.parametrize("expression", RELEASED["refused"])
def test_bad_input_is_still_a_value_error(expression):
    with pytest.raises(ValueError, match=RELEASED["refused"][expression]):
        evaluated(expression)
