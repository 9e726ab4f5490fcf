"""Argument parsing that the commands share."""

import argparse
from collections.abc import Callable, Iterable
from functools import partial
from typing import TypeVar

Item = TypeVar("Item")


def new_parser(
    usage: str, description: str, epilog: str = "", adds_help: bool = True
) -> argparse.ArgumentParser:
    # No abbreviations: a new option must not change what an old command line means.
    return argparse.ArgumentParser(
        prog="shardbook",
        usage=f"shardbook {usage}",
        description=description,
        epilog=epilog,
        add_help=adds_help,
        allow_abbrev=False,
        formatter_class=partial(argparse.RawDescriptionHelpFormatter, max_help_position=26, width=80),
    )


def whole(least: int, most: int | None = None) -> Callable[[str], int]:
    def parse(text: str) -> int:
        try:
            number = int(text)
        except ValueError:
            number = least - 1
        if number < least or (most is not None and number > most):
            bounds = f"of at least {least}" if most is None else f"from {least} to {most:,}"
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number {bounds}")
        return number

    return parse


def real(least: float, most: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not least <= float(text) <= most:
            raise argparse.ArgumentTypeError(f"{text!r} is not from {least:g} to {most:g}")
        return float(text)

    return number


def one_of(choices: Iterable[str]) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text not in choices:
            raise argparse.ArgumentTypeError(f"{text!r} is not one of {', '.join(choices)}")
        return text

    return parse


def list_of(parse_item: Callable[[str], Item]) -> Callable[[str], list[Item]]:
    return lambda text: list(dict.fromkeys(parse_item(item.strip()) for item in text.split(",")))
