"""What can go wrong with a replay. Every message is one line, fit to show to a user."""


class ReplayError(Exception):
    """The run could not finish."""


class InputError(ReplayError, ValueError):
    """The input is missing, damaged or past a limit, or `strict` met a rejected message."""


class OptionError(ReplayError, ValueError):
    """The options are wrong in themselves, or do not fit the input."""


class WorkerLost(ReplayError):
    """A worker ended before it had handed back its books."""


def missing_extra(purpose: str, package: str, extra: str) -> ReplayError:
    """Make the error for an optional dependency that is not installed."""
    return ReplayError(
        f"{purpose} needs {package}: run pip install -e '.[{extra}]' in the shardbook checkout, "
        f"or pip install '{package}'"
    )


def at_line(file: str, line: int, cause: str) -> str:
    return f"{file}: line {line}: {cause}"
