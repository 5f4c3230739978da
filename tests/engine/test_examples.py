"""The examples in the public docstrings."""

import doctest
import sys

import pytest

import engine

NAMES = ["Gaussian", "Histogram", "Market", "StudentT", "integrate", "simulate", "with_formality"]


@pytest.mark.parametrize("name", NAMES)
def test_the_example_prints_what_it_shows(name):
    public = getattr(engine, name)
    scope = dict(vars(sys.modules[public.__module__]))
    example = doctest.DocTestParser().get_doctest(public.__doc__, scope, name, None, None)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried > 0 and failed == 0
