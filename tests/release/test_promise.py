"""What worked in a release still works. Names, keyword arguments, keys, last fields, flags and warnings
may be added, and a warning may gain a further sentence.

Each VERSION.json here was made by record.py from that release. If a test fails, mend the code, not the file.
"""

import base64
import json
import pickle
import zlib
from pathlib import Path

import pytest

import engine
from tests.commands import DATA, call
from tests.release import probes

RELEASES = {path.stem: json.loads(path.read_text()) for path in sorted(Path(__file__).parent.glob("*.json"))}
each_release = pytest.mark.parametrize("release", RELEASES.values(), ids=list(RELEASES))


def each(section):
    cases = [
        pytest.param(key, promised, id=f"{version} {key}")
        for version, release in RELEASES.items()
        for key, promised in release.get(section, {}).items()
    ]
    return pytest.mark.parametrize(("key", "promised"), cases)


def without_additions(now, promised):
    """`now` less what a later release is free to add, so that it should equal `promised`."""
    if isinstance(now, dict) and isinstance(promised, dict):
        kept = {key: without_additions(now[key], promised[key]) for key in promised if key in now}
        if "required" in kept and set(now["required"]) <= set(promised["required"]):
            kept["required"] = promised["required"]
        if isinstance(kept.get("warnings"), list):
            kept["warnings"] = [
                old for new in kept["warnings"] for old in promised["warnings"] if new.startswith(old)
            ]
        return kept
    if isinstance(now, list) and isinstance(promised, list) and len(now) == len(promised):
        return list(map(without_additions, now, promised))
    return now


def test_every_release_is_on_record():
    commits = {version: release["commit"] for version, release in RELEASES.items()}
    assert commits == {"0.1.0": "cb4fe97", "0.2.0": "bd9bf3a", "0.3.0": "c4312c4"}
    assert engine.__version__ in RELEASES, "record this version with record.py"


def test_only_additions_are_forgiven():
    promised = {"rows": [{"a": 1}], "required": ["x"]}
    assert without_additions({"rows": [{"a": 1, "b": 2}], "required": [], "new": 1}, promised) == promised
    for change in ({"rows": [{"b": 1}]}, {"rows": [{"a": 2}]}, {"rows": [{"a": 1}] * 2}, {"required": ["y"]}):
        assert without_additions({**promised, **change}, promised) != promised


@each("commands")
def test_a_command_gives_the_same_output_and_status(key, promised):
    assert without_additions(probes.outcome(key), promised) == promised


def short_run(command, flag, choice):
    """The other arguments of a real run, since --help ends before the choices are checked."""
    if command == "generate":
        return command, "--messages", 10
    format = choice if flag == "--format" else "csv"
    return "--workers", 0, DATA / ("booking.csv" if format == "booking" else f"orders.{format}")


@each("options")
def test_a_command_keeps_its_flags_and_their_choices(key, promised):
    assert promised.keys() - probes.options(key).keys() == set()
    for flag, choices in promised.items():
        for choice in choices:
            call(*short_run(key, flag, choice), flag, choice)
        if choices:
            assert "nonsense" in call(*short_run(key, flag, choices[0]), flag, "nonsense", status=2)[1]


@each("names")
def test_a_public_name_keeps_its_arguments_defaults_and_fields(key, promised):
    assert without_additions(probes.public_names()[key], promised) == promised


@each_release
def test_an_order_book_gives_the_same_answers(release):
    assert without_additions(probes.order_book_answers(), release["order book"]) == release["order book"]


@each_release
def test_replay_gives_the_same_result(release):
    result = probes.plain(probes.replayed())
    result["report"] = probes.steady(result["report"])
    assert without_additions(result, release["result"]) == release["result"]


@each_release
def test_a_pickled_result_still_loads(release):
    pickled, promised = release["pickled result"]["pickle"], release["pickled result"]["value"]
    result = pickle.loads(base64.b64decode(pickled))
    assert isinstance(result, engine.Result)
    assert without_additions(probes.plain(result), promised) == promised


@each("pickled errors")
def test_a_pickled_error_still_loads(key, promised):
    error = pickle.loads(base64.b64decode(promised))
    assert isinstance(error, engine.ReplayError) and isinstance(error, getattr(engine, key, Exception))
    assert (type(error).__name__, str(error)) == (key, "a cause")


@each("saved books")
def test_saved_books_still_open_whole(key, promised):
    assert probes.resumed(zlib.decompress(base64.b64decode(promised["file"]))) == promised["value"]


@pytest.mark.parametrize("version", [version for version in RELEASES if version >= "0.3"])
def test_books_that_were_saved_inside_an_event_still_go_on(version):
    saved = RELEASES[version]["saved inside an event"]
    assert probes.rest_of_the_event(base64.b64decode(saved["file"])) == saved["value"]


@each("streams")
def test_a_stream_gives_the_same_tables(key, promised):
    assert without_additions(probes.streamed(key), promised) == promised


@each("pickled books")
def test_a_pickled_order_book_still_goes_on(key, promised):
    book = pickle.loads(base64.b64decode(promised["pickle"]))
    assert without_additions(probes.going_on(book), promised["value"]) == promised["value"]
