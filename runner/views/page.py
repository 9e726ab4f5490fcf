"""Styled lines, laid out for 80 columns. rich colours them on a terminal; elsewhere they are plain."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, TextIO

from engine.values.fields import visible

if TYPE_CHECKING:
    from rich.console import Console

WIDTH = 80
Span = str | tuple[str, str]  # text, or text and a rich style


class Page:
    def __init__(self) -> None:
        self._lines: list[Sequence[Span]] = []

    def line(self, *spans: Span) -> None:
        self._lines.append(spans)

    def paragraph(self, label: str, text: str, style: str = "") -> None:
        """Add text that is wrapped beside a label."""
        indent = max(len(label) + 1, 13) if label else 0
        lines = [""]
        for word in visible(text).split():
            if lines[-1] and indent + len(lines[-1]) + len(word) >= WIDTH:
                lines.append("")
            lines[-1] = f"{lines[-1]} {word}".lstrip()
        for number, line in enumerate(lines):
            self.line((("" if number else label).ljust(indent), "bold"), (line, style))

    def print(self, stream: TextIO) -> None:
        if stream.isatty():
            from rich.console import Console

            self.render(Console(file=stream))
        else:
            stream.write("".join(_joined(spans) + "\n" for spans in self._lines))

    def render(self, console: "Console") -> None:
        from rich.text import Text

        console.print(Text("\n").join(Text.assemble(*spans) for spans in self._lines), soft_wrap=True)


def _joined(spans: Iterable[Span]) -> str:
    return "".join(span if isinstance(span, str) else span[0] for span in spans).rstrip()
