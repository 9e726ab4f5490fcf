import csv
import os
import re
import select
import shutil

import pytest

from engine import replay
from engine.values.checks import interval
from tests.commands import DATA, ROOT, call, call_json, run, run_json, start

HEADER = "book,id,side,price,volume\n"
STAMP = r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{3}"
BOOKS = """\
book: b-2
            Buy -- Sell
==================================
       14@99.80 --  9@100.50
       10@99.30 --

book: b-9
            Buy -- Sell
==================================

book: b-10
                Buy -- Sell
=========================================
1000000000000@1.125 --      1@2.000
                       123456@3.000

"""


def test_printed_books(write):
    rows = "b-10,1,B,1.125,1e12\nb-10,2,S,2,1\nb-10,3,S,3,123456\nb-9,1,B,1,1\nb-9,2,S,1,1\n"
    out, _ = run(write(HEADER + rows + "b-2,1,B,99.3,10\nb-2,2,B,99.8,14\nb-2,3,S,100.5,9\n"))
    frame = rf"Processing started at: {STAMP}\n\n(.*)Processing completed at: {STAMP}\n"
    assert re.fullmatch(frame + r"Processing Duration: \d+\.\d{3} seconds\n", out, re.S)[1] == BOOKS


def test_json_and_trades(write, tmp_path):
    path = write(
        HEADER.replace("\n", ",type\n") + "X,007,B,1e-8,5\nX,a,S,1e-8,2\nX,s,B,3,1,STOP\nX,7,B,1,1\n"
    )
    document = call_json(path, "--workers", 2, "--trades", tmp_path / "trades.csv")
    assert document["books"] == {
        "X": {
            "buy": [{"id": "7", "price": "0.00000001", "volume": 3}],
            "sell": [],
            "stops": [{"id": "s", "price": "3.00", "volume": 1, "side": "BUY"}],
        }
    }
    expected = {"messages": 4, "trades": 1, "volume": 2, "rejected": 1, "ignored": 0, "workers": 2}
    assert document["report"].items() >= {**expected, "parser": "native", "kernel": "native"}.items()
    assert (tmp_path / "trades.csv").read_text() == (
        "seq,book,taker,maker,side,price,volume\n2,X,a,7,SELL,0.00000001,2\n"
    )


def test_100_rejects_are_logged_and_all_are_in_the_file(write, tmp_path):
    path = write(HEADER + "X,1,B,1,1\n" * 151)
    _, err = call(path, "--quiet", "--rejects", tmp_path / "rejects.csv")
    assert [line for line in err.splitlines() if line.startswith("rejected")][99:] == [
        f"rejected: {path}: line 102: id 1 is still live in this book",
        "rejected: 50 more messages, 150 in all",
    ]
    rows = list(csv.DictReader((tmp_path / "rejects.csv").read_text().splitlines()))
    assert [int(row["line"]) for row in rows] == list(range(3, 153))


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (HEADER + "X,1,B,1,1\nX,2,B,x,1\n", ["--strict"], "line 3: price 'x'"),
        (HEADER + "X,2,B,x,1\n", [], "every message was rejected"),
        ('<Orders><DeleteOrder book="X" orderId="1" />', ["--workers", 2], "line 1: ill-formed"),
        ("", [], "empty"),
    ],
)
def test_a_failed_run_prints_no_books_and_leaves_no_file(write, tmp_path, content, options, cause):
    out, err = call(
        write(content), "--trades", tmp_path / "t", "--rejects", tmp_path / "r", *options, status=1
    )
    assert out == "" and cause in err.splitlines()[-1]
    assert os.listdir(tmp_path) == ["orders"]


@pytest.mark.parametrize(
    "options", [["--workers", 257], ["--workers", "x"], ["--work", 1], ["--aggregate", "user"]]
)
def test_wrong_usage_is_status_2(options):
    assert call(DATA / "orders.xml", *options, status=2)[0] == ""


def test_an_output_never_overwrites_an_input_or_another_output(write, tmp_path):
    path = write(HEADER)
    os.symlink(path, tmp_path / "link")
    assert "would overwrite an input" in run(path, "--trades", tmp_path / "link", status=2)[1]
    with open(path) as file:
        assert (
            "would overwrite an input"
            in run(
                "--rejects",
                path,
                status=2,
                prelude=f"import os; os.dup2({file.fileno()}, 0)",
                pass_fds=[file.fileno()],
            )[1]
        )
    assert "another output" in run(path, "--trades", tmp_path / "t", "--rejects", tmp_path / "t", status=2)[1]
    assert (tmp_path / "orders").read_text() == HEADER


def test_outputs_work_without_nameless_files(tmp_path):
    run(DATA / "orders.xml", "--trades", tmp_path / "t", prelude="import os; del os.O_TMPFILE")
    assert os.listdir(tmp_path) == ["t"]


def test_users_text_stays_text(write):
    path = write(HEADER + "\x1b[2J[bold]:smile:,1,B,1,1\nX,1,\x1b[0m,1,1\n")
    for options in ([], ["--aggregate", "book"]):
        out, err = call(path, *options)
        assert "\\x1b[2J[bold]:smile:" in out and "\x1b" not in out + err


def test_lines_events_and_ids_that_run_on_across_files(write):
    first = write("limit buy 10 99.125\n\nlimit buy 5 99\n", "a")
    second = write("cancel na 3\nSTOP sell 3 99.2\nmarket sell 6 whatever\nlimit buy\nlimit up 1 1\n", "b")
    out, err = call(first, second, "--books", "--quiet")
    assert out.startswith("match 6 1 6 99.125\nmatch 5 1 3 99.125\nbook: book\n") and "1@99.125 --\n" in out
    assert re.findall(r"b: line (\d): (\w+ \S+)", err) == [("4", "too few"), ("5", "side 'up'")]


def test_numeric_events():
    orders = b"// start\nBAD\n0,1,1,5,1000 // sell\n0,2,1,1,10.5\n0,3,0,3,1000\n1,9\n0,4,2,1,1\n"
    out, err = run("--quiet", stdin=orders)
    assert out == "2,1,10.5\n4,3,2\n3,2\n2,2,1000\n3,3\n4,1,3\n"
    assert re.findall(r": line (\d)", err) == ["2", "7"]
    assert run("--fill-side", stdin=orders)[0] == "2,1,10.5\n4,3,0,2\n3,2\n2,2,1000\n3,3\n4,1,1,3\n"
    assert run_json(stdin=orders)["report"]["trades"] == 2


@pytest.mark.parametrize("workers", [0, 2])
@pytest.mark.parametrize("line_end", [b"\n", b"\r"])
def test_output_is_flushed_before_the_next_line_is_awaited(workers, line_end):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONUNBUFFERED"}
    with start("--workers", workers, env=environment) as process:
        process.stdin.write(b"limit buy 9 1" + line_end)
        for line in range(2, 5):
            process.stdin.write(b"market sell 1" + line_end)
            assert select.select([process.stdout], [], [], 30)[0]
            assert process.stdout.readline() == b"match %d 1 1 1.00\n" % line
        process.communicate()


@pytest.mark.parametrize("name", sorted(os.listdir(DATA)))
def test_the_samples_replay_cleanly(name):
    assert call_json(DATA / name, "--strict")["report"]["trades"] > 0


def test_an_unbuilt_checkout_runs_on_python_and_says_so(tmp_path):
    for package in ("engine", "runner"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("*.so", "*.c"))
    options = DATA / "orders.xml", "--workers", 2, "--json", "--trades"
    out, err = run(*options, tmp_path / "unbuilt", cwd=tmp_path)
    assert "compiled modules are missing" in err and "pip install -e ." in err
    assert '"parser": "python", "kernel": "python"' in out
    assert run_json(*options, tmp_path / "built")["report"]["digest"] in out
    assert (tmp_path / "unbuilt").read_bytes() == (tmp_path / "built").read_bytes()


@pytest.mark.parametrize("name", ["-", "/dev/stdout"])
def test_trades_may_share_a_redirected_standard_output(tmp_path, name):
    with open(tmp_path / "out", "wb") as out:
        run(DATA / "orders.lines", "--json", "--trades", name, stdout=out)
    assert re.fullmatch(r'seq,book,.*\n(\d.*\n){3}\{"books".*\n', (tmp_path / "out").read_text())


def test_the_help_starts_with_the_commands_and_the_common_options():
    lines = call("--help")[0].splitlines()
    titles = [line for line in lines if line.endswith(":")]
    assert titles[0].startswith("other commands") and titles[-1] == "examples:"
    assert titles[1:4] == ["common options:", "reading the input:", "rules:"]
    first_screen = " ".join(lines[:24]).split()
    assert {"generate", "compare", "race", "--workers", "--trades", "--json"} <= set(first_screen)
    assert not {"--kernel", "--parser", "--fill-side"} & set(first_screen)
    assert max(map(len, lines)) <= 80


def test_a_missing_orders_file_suggests_a_command_that_makes_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    advice = call("--workers", 4, "orders.xml", status=1)[1].partition("To make one: ")[2].split()
    assert advice[-3:] == ["generate", "-o", "orders.xml"]
    call(*advice[-3:], "--messages", 10)
    assert "Replayed 10 messages" in call("--workers", 4, "orders.xml")[1]
    assert "generate" not in call("tuesday.xml", status=1)[1]


@pytest.mark.parametrize("sample", ["orders.csv", "orders.numeric"])
def test_with_no_books_a_table_is_alone_on_standard_output(sample, tmp_path):
    call(DATA / sample, "--trades", tmp_path / "t.csv")
    assert run(DATA / sample, "--trades", "-", "--no-books")[0] == (tmp_path / "t.csv").read_text()


def test_with_no_books_the_digest_stays():
    whole, bare = call_json(DATA / "orders.csv"), call_json(DATA / "orders.csv", "--no-books")
    result = replay(DATA / "orders.csv", books=False)
    assert (bare["books"], result.books) == ({}, {})
    assert whole["report"]["digest"] == bare["report"]["digest"] == result.report.digest


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("comapre a.xml", "compare"),
        ("genrate -o a.xml", "generate"),
        ("replay a.xml", "FILE"),
        ("help", "--help"),
    ],
)
def test_a_mistyped_command_gets_a_suggestion(typed, meant):
    assert call(*typed.split(), status=2)[1].endswith(f" {meant}?\n")


def test_a_missing_file_is_not_taken_for_a_command():
    assert "monday: cannot be read" in call("monday", status=1)[1]


def test_a_bad_type_lists_every_type(write):
    _, err = call(
        write("book,id,side,price,volume,type\n" + "X,1,B,1,1,\n" * 20 + "X,2,B,1,1,GTD\n"), "--quiet"
    )
    assert "type 'GTD' is not one of LIMIT, MARKET, IOC, FOK, POST, STOP, STOP_LIMIT" in err


def test_minutes_may_be_spelt_min():
    assert call(DATA / "orders.itch", "--quotes", "/dev/null", "--every", "1min", "--no-books")[0] == ""
    assert {interval(text) for text in ("1min", "1m", "60 sec")} == {(0, 60 * 10**9)}


def test_two_tables_on_standard_output_get_a_warning():
    warning = "warning: --trades and --quotes share standard output"
    assert warning in run(DATA / "orders.csv", "--trades", "-", "--quotes", "-")[1]
    assert "warning" not in run(DATA / "orders.csv", "--trades", "-")[1]
