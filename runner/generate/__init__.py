"""The `generate` command. A shape makes an endless flow of messages, and a format writes it."""

from runner.generate.command import main

__all__ = ["main"]
