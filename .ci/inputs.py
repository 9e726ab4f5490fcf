"""Fills a folder with the samples, and with flows that take each of the scanner's ways through text."""

import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import pyarrow.csv
import pyarrow.parquet

LONG, SHORT = 200_000, 20_000  # a long flow fills several blocks and batches
# Each turns the number of a row, and a cell of it, into what is written.
CELL_SPELLINGS: dict[str, Callable[[int, str], str]] = {
    "quoted": lambda row, cell: f'"{cell}"',
    "padded": lambda row, cell: " " * (row % 23) + cell + " " * (row % 3),
    "non-ascii": lambda row, cell: cell.replace("book-", "Börse 東京 "),
    "long-names": lambda row, cell: cell.replace("book-", "b" * (1 + row // 150) + " #"),
    "inner-commas": lambda row, cell: f' "a, {cell}" ' if "book-" in cell else cell,
}


def generate(path: Path, messages: int, *options: str) -> Path:
    command = [sys.executable, "-m", "runner", "generate", "-o", str(path), "--messages", str(messages)]
    subprocess.run([*command, *options], check=True)
    return path


def respell_table(plain: Path) -> None:
    header, *rows = plain.read_text().splitlines()
    for name, spell in CELL_SPELLINGS.items():
        lines = (",".join(spell(number, cell) for cell in row.split(",")) for number, row in enumerate(rows))
        plain.with_stem(f"flow-{name}").write_text("\n".join([header, *lines, ""]), "utf-8")
    pyarrow.parquet.write_table(pyarrow.csv.read_csv(plain), plain.with_name("flow-floats.parquet"))


def respell_xml(plain: Path) -> None:
    text = re.sub(r'(book="[^"]*") (\w+="[^"]*")', r"\2  \1", plain.read_text()).replace('"', "'")
    # A scanner that overlooked the reference would take the name as it is written.
    text = text.replace("book-1", "b&amp;1", 20).replace("book-2", "a Börse with a long name")
    plain.with_stem("flow-unusual").write_text(text, "utf-8")


def main(folder: Path) -> None:
    shutil.copytree(Path(__file__).parent.parent / "data", folder)
    for kind in "xml", "csv", "itch", "dbn":
        generate(folder / f"flow.{kind}", LONG, "--shape", "market", "--books", "50")
    for kind in "lines", "numeric":
        generate(folder / f"flow.{kind}", SHORT, "--format", kind)
    respell_table(generate(folder / "flow-times.csv", SHORT, "--times"))
    respell_xml(generate(folder / "flow-short.xml", SHORT))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
