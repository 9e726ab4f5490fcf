"""`--timeline`: a lane for each thread and worker, which shows its work and its waits, as SVG."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from html import escape
from math import floor, log10

from engine.results import Report
from engine.timing.limit import ThreadTimes
from engine.timing.stopwatch import Span, Times

# From the bottom of a lane to its top. Work is strong in colour, and having nothing to do is pale.
# The strong ones are from Okabe and Ito's palette, which the colour-blind can tell apart.
_KINDS = {
    "start": ("starting", "#8a8f98"),
    "unpack": ("unpacking", "#cc79a7"),
    "parse": ("parsing", "#0072b2"),
    "match": ("matching", "#e69f00"),
    "route": ("routing, output", "#56b4e9"),
    "finish": ("final books", "#8c4a00"),
    "ready": ("ready, but no core", "#111111"),
    "blocked": ("blocked: disk, GIL", "#cfc4f0"),
    "held": ("held by a full queue", "#fbf3b8"),
    "waiting": ("waiting for input", "#e5e7eb"),
}
_WIDTH, _LEFT, _RIGHT, _TOP, _LANE, _GAP = 640, 84, 16, 48, 28, 5
# Each slice of the run shows how its time was shared, so the picture's size does not follow the run's.
_SLICES = 135
_LEGEND_COLUMNS = 4


def draw(threads: ThreadTimes, report: Report) -> str:
    lanes = threads.all()
    start, last = threads.dispatcher.spans[0].start, threads.dispatcher.spans[-1]
    end = last.start + last.seconds
    axis = _TOP + len(lanes) * (_LANE + _GAP)
    height = axis + 34 + 17 * -(-len(_KINDS) // _LEGEND_COLUMNS)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}" width="{_WIDTH}" '
        f'height="{height}" font-family="sans-serif" font-size="12">',
        f'<rect width="{_WIDTH}" height="{height}" fill="white"/>',
        _text(_LEFT, 20, f"Limited by {report.limit}", 'font-size="16" font-weight="bold"'),
        _text(_LEFT, 38, f"{report.messages:,} messages in {report.seconds:.3f} s"),
    ]
    for number, times in enumerate(lanes):
        parts += _lane(times, _TOP + number * (_LANE + _GAP), start, end)
    for seconds in ticks(end - start):
        x = round(_LEFT + seconds / (end - start) * (_WIDTH - _LEFT - _RIGHT), 1)
        parts += (
            f'<line x1="{x:g}" x2="{x:g}" y1="{axis - _GAP}" y2="{axis}" stroke="black"/>',
            _text(min(x, _WIDTH - 22), axis + 13, f"{seconds:g} s", 'text-anchor="middle"'),
        )
    for number, (label, colour) in enumerate(_KINDS.values()):
        row, column = divmod(number, _LEGEND_COLUMNS)
        x, y = 10 + column * _WIDTH // _LEGEND_COLUMNS, axis + 34 + 17 * row
        parts += (
            f'<rect x="{x}" y="{y - 10}" width="11" height="11" fill="{colour}"/>',
            _text(x + 15, y, label),
        )
    return "\n".join([*parts, "</svg>\n"])


def ticks(seconds: float) -> list[float]:
    """Choose at most seven round times for the axis.

    >>> ticks(0.137), ticks(10)
    ([0.0, 0.02, 0.04, 0.06, 0.08, 0.1, 0.12], [0.0, 2.0, 4.0, 6.0, 8.0, 10.0])
    """
    power = 10.0 ** floor(log10(seconds / 7))
    step = next(power * digit for digit in (1, 2, 5, 10) if seconds / (power * digit) < 7)
    return [round(number * step, 9) for number in range(int(seconds / step) + 1)]


def _text(x: float, y: float, text: str, attributes: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}" {attributes}>{escape(text)}</text>'


def _lane(times: Times, top: int, start: float, end: float) -> Iterator[str]:
    yield _text(_LEFT - 6, top + _LANE / 2 + 4, times.lane.name, 'text-anchor="end"')
    width = (_WIDTH - _LEFT - _RIGHT) // _SLICES  # whole pixels, or seams would show
    outlines: dict[str, str] = defaultdict(str)
    for number, shares in enumerate(_slices(times.spans, start, end)):
        left, bottom = _LEFT + number * width, float(top + _LANE)
        for kind in _KINDS:
            if (height := min(_LANE * shares[kind], bottom - top)) >= 0.1:
                outlines[kind] += f"M{left} {bottom:.1f}v-{height:.1f}h{width}v{height:.1f}z"
                bottom -= height
    for kind, outline in outlines.items():
        yield f'<path fill="{_KINDS[kind][1]}" d="{outline}"/>'


def _slices(spans: Sequence[Span], start: float, end: float) -> list[dict[str, float]]:
    """Work out, for each slice of the run, the share that went to each kind of work or wait."""
    slices: list[dict[str, float]] = [defaultdict(float) for _ in range(_SLICES)]
    length = (end - start) / _SLICES
    for span in spans:
        seconds = span.seconds
        first, last = (span.start - start) / length, (span.start + seconds - start) / length
        stage = "route" if span.activity.stage in ("gather", "write") else span.activity.stage
        for number in range(max(int(first), 0), min(int(last) + 1, _SLICES) if seconds else 0):
            overlap = max(min(last, number + 1) - max(first, number), 0)
            for kind, part in ((stage, span.working), ("ready", span.ready), (span.activity.idle, span.idle)):
                slices[number][kind] += overlap * part / seconds
    return slices
