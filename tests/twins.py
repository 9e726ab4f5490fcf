"""Runs with no compiled module at all, as an install with no compiler does."""

from unittest import mock


def python_twins():
    return mock.patch("engine.support.native.is_built", lambda: False)
