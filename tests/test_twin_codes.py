"""What is written down twice, once in Python and once in Cython or in a list, must agree."""

import re
from importlib import import_module

import pytest

from engine.formats.common.scan_plan import columns_of
from engine.layouts import batch, rows
from engine.options import DECLARED, TABLE_NAMES, Options
from engine.outputs.tables import TABLES, csv_cell
from engine.values.known_formats import FORMATS, IN_MEMORY
from engine.values.order_words import TYPE, TYPE_WORDS
from tests.commands import ROOT
from tests.flows import VENUE_KINDS

# For each Cython file: the Python modules that have its codes, and the codes that only it needs.
TWINS = {
    "values/_messages.pxd": ("values.messages values.numbers", "MAX_TEXT"),
    "layouts/_records.pxd": ("layouts.batch layouts.rows", "MAX_BATCH_BOOKS LENGTH_BITS"),
    "formats/common/_cells.pxd": (
        "formats.common.scan_plan formats.tables.meaning.decide values.order_words",
        "NO_MEANING WORD_BITS GROUP MAX_COLUMNS MAX_TAGS MEMO_BITS",
    ),
    "formats/tables/objects/_arrow.pxd": ("formats.tables.objects.arrow_columns", ""),
    "outputs/compiled/_cells_out.pxd": ("outputs.tables", "MAX_CELL MAX_WORD"),
    "outputs/compiled/_rows.pxd": ("outputs.tables", ""),
}
FIELD_CODES = re.compile(r"cdef enum:\n    ACTION, .*?FIELDS\n", re.S)
SIZES = {"int64_t": 8, "uint64_t": 8, "uint32_t": 4, "uint16_t": 2, "uint8_t": 1, "Total": 12}


def source(path):
    return re.sub(r" *#.*", "", (ROOT / "engine" / path).read_text())


def codes_in(text):
    codes = {}
    for body in re.findall(r"cdef enum:\n((?:    .*\n)+)", text):
        value = -1
        for member in re.split(r"[,\n]", body.strip()):
            name, _, given = map(str.strip, member.partition("="))
            codes[name] = value = eval(given, {"MAX_NUMBER": 0}, codes) if given else value + 1
    return codes


@pytest.mark.parametrize("path", TWINS)
def test_the_compiled_codes_are_pythons(path):
    modules, own = map(str.split, TWINS[path])
    known = {name: value for each in modules for name, value in vars(import_module(f"engine.{each}")).items()}
    codes = {
        name: code for name, code in codes_in(FIELD_CODES.sub("", source(path))).items() if name not in own
    }
    twins = {name: ord(known[name]) if isinstance(known[name], bytes) else known[name] for name in codes}
    assert codes and codes == twins


def test_the_scanners_fields_are_in_the_plans_order():
    *names, _ = codes_in(FIELD_CODES.search(source("formats/common/_cells.pxd"))[0])
    assert columns_of({name.lower(): code for code, name in enumerate(names)}) == tuple(range(len(names)))


@pytest.mark.parametrize(
    ("name", "layout"),
    {"Record": batch.RECORD, "Fill": rows.FILL, "Quote": rows.QUOTE, "Logged": rows.LOGGED}.items(),
)
def test_a_record_has_one_size(name, layout):
    body = re.search(rf"struct {name}:\n((?:    .*\n)+)", source("layouts/_records.pxd"))[1]
    lines = [line.replace("[2]", ",").split(None, 1) for line in body.splitlines()]
    assert sum(SIZES[kind] * (names.count(",") + 1) for kind, names in lines) == layout.size


def test_each_tables_words_fit_the_compiled_writer():
    most = codes_in(source("outputs/compiled/_cells_out.pxd"))["MAX_WORD"]
    words = [word for table in TABLES for field in table.columns.values() for word in field.words]
    assert words and all(len(word.encode()) <= most and csv_cell(word) == word for word in words)


def test_each_table_has_its_option_and_gets_times():
    assert tuple(table.name for table in TABLES) == TABLE_NAMES
    assert [table.number for table in TABLES] == list(range(len(TABLES)))
    for table in TABLES:
        assert DECLARED[table.name].is_written
        assert Options(**{table.name: "rows.csv"}).wants_times != table.has_optional_time


@pytest.mark.parametrize("name", FORMATS | IN_MEMORY)
def test_a_reader_knows_its_formats_name(name):
    module, _, reader = (FORMATS | IN_MEMORY)[name].reader.rpartition(".")
    assert getattr(import_module(f"engine.formats.{module}"), reader).format == name


def test_the_flows_for_the_model_have_every_order_type():
    assert {TYPE.parse(word) for word, _ in VENUE_KINDS} == set(TYPE_WORDS.values())
