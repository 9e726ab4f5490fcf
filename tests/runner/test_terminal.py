"""On a real pseudo-terminal."""

import os
import pty
import select
from contextlib import contextmanager

from tests.commands import DATA, start, wait_for


@contextmanager
def terminal(*arguments, **options):
    ours, theirs = pty.openpty()
    streams = {**dict.fromkeys(("stdin", "stdout", "stderr"), theirs), **options}
    with start(*arguments, env={**os.environ, "TERM": "xterm"}, **streams) as process:
        os.close(theirs)

        def type_then_expect(typed, expected):
            os.write(ours, typed)
            screen = b""
            while expected not in screen:
                assert select.select([ours], [], [], 30)[0], screen
                screen += os.read(ours, 1 << 16)
            return screen

        try:
            yield process, type_then_expect
        finally:
            process.kill()
            os.close(ours)


def test_each_typed_booking_row_is_answered():
    row = b"%s,ACME,USD,%s,10,%d,p,%s,a,s,u,2020-01-01T10:00:00,20200101\n"
    with terminal("--format", "booking", "--aggregate", "strategy") as (process, type_then_expect):
        type_then_expect(b'\xff"hello\n', b"refused: line 1")
        type_then_expect(row % (b"a", b"B", 5, b"NEW"), b"booked")
        type_then_expect(row % (b"b", b"S", 2, b"NEW"), b"traded: 2@10.00 in ACME, b with a")
        type_then_expect(row % (b"a", b"B", 5, b"CANCEL"), b"refused: line 4: order 'a' has been executed")
        type_then_expect(row % (b"z", b"B", 5, b"CANCEL"), b"ignored")
        assert b"open_buy" in type_then_expect(b"\x04", b"sets the pace")
        assert process.wait(30) == 0


def test_no_file_on_a_terminal_is_wrong_usage():
    with terminal() as (process, type_then_expect):
        type_then_expect(b"", b"give a file")
        assert process.wait(30) == 2


def test_a_slow_run_shows_progress_and_then_a_coloured_report():
    reading, writing = os.pipe()
    with terminal(stdin=reading) as (process, type_then_expect):
        head, _, tail = (DATA / "orders.xml").read_bytes().partition(b"/>")
        os.write(writing, head + b"/>")
        wait_for(lambda: not select.select([reading], [], [], 0)[0])
        for _ in range(6):  # the bar shows once a run has lasted a moment
            select.select([], [], [], 0.1)
            os.write(writing, b'<DeleteOrder book="X" orderId="1" />')
        type_then_expect(b"", b"replaying")
        os.write(writing, tail[-11:])
        os.close(writing)
        assert b"\x1b[1mReplayed 7 messages" in type_then_expect(b"", b"a second")
        assert process.wait(30) == 0
    os.close(reading)
