"""Ways of saving, encodings and limits, which are the same for every format."""

import fcntl
import gzip
import lzma
import resource
import subprocess
import sys
from itertools import product

import pytest

from engine import InputError, replay
from engine.sources.arrivals import read_chunks
from runner.generate.files import flow_file
from tests.commands import ROOT
from tests.flows import as_csv, as_xml, plain_flow, small_cuts
from tests.sources.packing import PACKERS, zipped

SAVINGS = {
    **PACKERS,
    "gz in zip": lambda data: zipped(gzip.compress(data)),
    "two streams": lambda data: lzma.compress(data[:99]) + b"\0" * 4 + lzma.compress(data[99:]),
    "cr": lambda data: b"\r".join(data.splitlines()),
    "blank lines at the end": lambda data: data + b"\n \r\n",
    **{
        encoding: lambda data, encoding=encoding: data.decode().encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")
    },
}
CSV = b"".join(flow_file("csv", 1000))


# The other formats are cut into lines as csv is, so one packing is enough for them.
@pytest.mark.parametrize(
    ("name", "saving"),
    [
        *product(["xml", "csv"], SAVINGS),
        *product(
            ["booking", "lines", "numeric"],
            ["gz in zip", "cr", "blank lines at the end", "utf-8-sig", "utf-16"],
        ),
    ],
)
def test_every_format_reads_the_same_however_it_is_saved(write, name, saving):
    data = b"".join(flow_file(name, 60))
    expected = replay(write(data, "clean")).report
    with small_cuts(name + saving):
        report = replay(write(SAVINGS[saving](data))).report
    assert (report.format, report.messages, report.rejected, report.digest) == (name, 60, 0, expected.digest)


@pytest.mark.parametrize("declaration", ["", '<?xml version="1.0" encoding="windows-1252"?>', None])
def test_a_legacy_character_late_in_a_large_file_is_read_right(write, parser, declaration):
    flow = [{**message, "book": "A"} for message in plain_flow(1, 100)] * 40
    flow.append({**flow[0], "book": "Café €"})
    text = as_csv(flow) if declaration is None else declaration + as_xml(flow).partition("\n")[2]
    assert list(replay(write(text.encode("cp1252")), parser=parser).books) == ["A", "Café €"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "the input is empty"),
        (b"\xef\xbb\xbf \n", "the input is empty"),
        (bytes(range(256)), "format was not recognised"),
        ("limit buy 1 1\nlimit".encode("utf-16")[:-1], "line 2: the text is not valid utf-16"),
        (b'<?xml version="1.0" encoding="rot13"?><a/>', "encoding 'rot13' is not supported"),
    ],
)
def test_unusable_input_names_its_cause(write, content, cause):
    with pytest.raises(InputError, match=cause):
        replay(write(content))


@pytest.mark.parametrize("name", ["lines", "numeric", "booking"])
def test_formats_with_rules_of_their_own_mix_with_no_other(write, name):
    with pytest.raises(InputError, match=f"{name}, which cannot follow csv"):
        replay([write(CSV), write(b"".join(flow_file(name, 5)), "second")])


def test_a_legacy_character_does_not_spoil_the_other_cells_of_its_row(write):
    rows = "book,id,side,price,volume,note\ncafé,1,B,1,1,\ncafé,2,S,1,1,".encode() + b"\xe9\n"
    assert replay(write(rows)).report.trades == 1


def test_any_number_of_comments_may_come_first(write):
    assert replay(write("// note\n" * 500 + "0,1,0,1,1\n")).report.format == "numeric"


def test_a_high_descriptor_can_be_read(write):
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 2048), hard))
    with open(write("0,1,0,1,1")) as file, open(fcntl.fcntl(file, fcntl.F_DUPFD, 1500)) as high:
        assert list(read_chunks(high.fileno())) == [b"0,1,0,1,1"]


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (400 << 20, 400 << 20))


ENDLESS = [
    (b"", b"x"),
    (b"0,1,0,1,1\n", b"1"),
    (CSV, b","),
    (b'<Orders>\n<a b="', b"x" * 30 + b">\n"),
    (b"<Orders>\n<a ", b" "),
]
REFUSALS = """
import sys
from engine import InputError, replay
for path in sys.argv[1:]:
    try:
        replay(path, workers=0)
    except InputError as error:
        print(error)
"""


@pytest.mark.parametrize(("start", "filler"), ENDLESS, ids=range(5))
def test_a_line_or_tag_over_the_limit_is_refused(write, start, filler):
    with pytest.raises(InputError, match="limit of 1 MiB"):
        replay(write(start + filler * ((5 << 19) // len(filler))), parser="python")


def test_an_endless_line_or_tag_is_refused_under_a_memory_cap(write):
    paths = [
        write(
            gzip.compress(start, 1) + gzip.compress(filler * ((1 << 20) // len(filler))) * 2000, str(number)
        )
        for number, (start, filler) in enumerate(ENDLESS)
    ]
    command = [sys.executable, "-c", REFUSALS, *paths]
    out = subprocess.check_output(command, cwd=ROOT, preexec_fn=cap_memory, text=True, timeout=120)
    assert out.count("limit of 1 MiB") == len(paths)


def test_a_long_comment_is_no_long_tag(write, parser):
    assert replay(write("<o><!--" + "x" * (5 << 18) + "--><a/></o>"), parser=parser).report.messages == 1


@pytest.mark.parametrize("workers", [0, 3])
def test_too_many_books_end_the_run(write, workers, monkeypatch):
    monkeypatch.setattr("engine.sharding.coordinator.MAX_BOOKS", 1000)
    text = "action,book,id,side,price,volume\n" + "".join(f"CANCEL,{n},1,,,\n" for n in range(1000))
    assert len(replay(write(text), workers=workers).books) == 1000
    with pytest.raises(InputError, match="more books than the limit of 1,000"):
        replay(write(text + "CANCEL,X,1,,,\n"), workers=workers)


@pytest.mark.parametrize("workers", [0, 3])
def test_resumed_books_count_against_the_limit(write, tmp_path, workers, monkeypatch):
    monkeypatch.setattr("engine.sharding.coordinator.MAX_BOOKS", 30)
    cancels, books = [{"action": "CANCEL", "book": n, "id": 1} for n in range(31)], tmp_path / "books"
    replay(cancels[:30], save=books)
    assert len(replay(cancels[:1], resume=books, workers=workers).books) == 30
    with pytest.raises(InputError, match="more books than the limit of 30"):
        replay(cancels[30:], resume=books, save=books, workers=workers)
    assert len(replay([], resume=books).books) == 30


def test_a_mistyped_column_is_named(tmp_path):
    (path := tmp_path / "export.csv").write_text("Desk,Way,Worth,Lots\nACME,Buy,20.10,1\n")
    with pytest.raises(InputError, match=r"no column 'Wort': .* are Desk 'ACME', Way 'Buy', Worth '20.10'"):
        replay(path, columns={"price": "Wort", "volume": "Lots"})


def test_saved_books_given_as_orders_point_to_resume(tmp_path):
    replay([{"side": "BUY", "price": 1, "volume": 1}], save=tmp_path / "day")
    with pytest.raises(InputError, match="it holds saved books: give it to --resume"):
        replay(tmp_path / "day")
