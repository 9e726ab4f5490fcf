"""Chooses the command, and turns every way that it can end into one line and an exit status."""

import errno
import gc
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

# Each is a module here with a `main(arguments)`. Any other first word means `replay`.
COMMANDS = ("compare", "race", "generate")


class _Terminated(BaseException):
    pass


def _terminate(*_: object) -> NoReturn:
    raise _Terminated


def main(arguments: list[str]) -> int:
    from engine import OptionError, ReplayError  # slow, so only once `run` can catch Ctrl-C
    from engine.support.system import check_system
    from runner.text import say

    command, *rest = arguments if arguments and arguments[0] in COMMANDS else ["replay", *arguments]
    try:
        check_system()
        import_module(f"runner.{command}").main(rest)
        sys.stdout.flush()
    except ReplayError as error:
        say(f"error: {error}")
        return 2 if isinstance(error, OptionError) else 1
    except MemoryError:
        say("error: out of memory")
        return 1
    except OSError as error:
        if error.__cause__:  # such as a worker's, which is no fault of the output
            raise
        if isinstance(error, BrokenPipeError):  # whoever read the output has seen enough
            return 0
        cause = f"{error.filename or 'cannot write the output'}: {error.strerror or error}"
        say(f"error: {'out of memory' if error.errno == errno.ENOMEM else cause}")
        return 1
    return 0


def run() -> NoReturn:
    # multiprocess uses dill if it can, which takes longer to import than a million messages take to
    # replay. Nothing here needs more than pickle.
    sys.modules.setdefault("dill", None)  # type: ignore[arg-type]
    gc.set_threshold(200_000)  # or the collector runs dozens of times while modules are imported
    signal.signal(signal.SIGTERM, _terminate)
    _prepare_streams()
    try:
        status = main(sys.argv[1:])
    except (KeyboardInterrupt, _Terminated) as stop:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        is_ctrl_c = isinstance(stop, KeyboardInterrupt)
        with suppress(OSError):  # the engine may not have been imported yet, and with it `say`
            print("interrupted" if is_ctrl_c else "terminated", file=sys.stderr)
        status = 128 + (signal.SIGINT if is_ctrl_c else signal.SIGTERM)
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:  # or Python would try again on its way out, and complain
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    gc.freeze()  # or Python would search every object for cycles on its way out
    sys.exit(status)


def _prepare_streams() -> None:
    for name in ("stdin", "stdout", "stderr"):
        if getattr(sys, name) is None:  # closed by the caller
            setattr(sys, name, open(os.devnull, "r+"))  # noqa: SIM115
    with suppress(AttributeError):
        sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
