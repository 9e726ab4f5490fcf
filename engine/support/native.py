"""Finds out whether the compiled modules are there, and chooses between them and their Python twins."""

from functools import cache
from importlib import import_module

from engine.errors import OptionError
from engine.support.system import IS_WINDOWS

IMPLEMENTATIONS = ("native", "python")
NOT_BUILT = (
    "the compiled modules are missing, so this runs on the much slower Python ones. "
    "To build them, install a C compiler and run pip install -e . in the shardbook checkout "
    "(an unbuilt checkout in the current folder hides an installed shardbook)"
)
if IS_WINDOWS:  # where no compiler would help
    NOT_BUILT = "on Windows this runs on the much slower Python modules. The compiled ones need WSL"
_MODULES = ("matching.compiled._kernel", "reading._scanner", "outputs.compiled._writers", "reading._marks")


@cache
def is_built() -> bool:
    try:
        for name in _MODULES:
            import_module(f"engine.{name}")
    except ImportError:
        return False
    return True


def choose(part: str, wanted: str) -> str:
    """Choose the kernel or the parser that will run: the one wanted, or Python's if nothing is built."""
    if wanted not in IMPLEMENTATIONS:
        raise OptionError(f"{part} must be native or python, not {wanted!r}")
    return "native" if wanted == "native" and is_built() else "python"
