import re
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from engine import Lane, OptionError, replay
from engine.timing import stopwatch
from engine.timing.limit import ThreadTimes
from engine.timing.stopwatch import Span, Times
from engine.timing.timeline import draw
from tests.commands import DATA, call

SAMPLE = DATA / "orders.xml"


def lanes_of(svg):
    """For each lane, the share of its area that has each colour of the legend."""
    elements = list(ElementTree.fromstring(svg))
    legend = {
        box.get("fill"): label.text for box, label in pairwise(elements[1:]) if box.tag.endswith("rect")
    }
    lanes, name = {}, ""
    for element in elements:
        if element.tag.endswith("path"):
            area = sum(float(h) * float(w) for h, w in re.findall(r"v-([\d.]+)h([\d.]+)", element.get("d")))
            lanes.setdefault(name, {})[legend[element.get("fill")]] = area
        else:
            name = element.text
    whole = sum(lanes["dispatcher"].values())
    return {name: {kind: round(area / whole, 2) for kind, area in lanes[name].items()} for name in lanes}


def lane(name, *spans):
    return Times(Lane(name, 0, 0, 0, 0, 0), {}, {}, list(spans))


def test_a_lanes_colours_are_in_proportion_to_its_time():
    dispatcher = lane(
        "dispatcher", Span(50, stopwatch.PARSE, 2, 0, 0), Span(52, stopwatch.AWAIT_ROOM, 0, 0, 8)
    )
    hot = lane("worker 0", Span(52, stopwatch.MATCH, 6, 2, 0))
    idle = lane("worker 1", Span(50, stopwatch.AWAIT_INPUT, 0, 0, 10))
    svg = draw(ThreadTimes(dispatcher, [], [hot, idle]), replay(SAMPLE).report._replace(limit="one hot book"))
    assert "Limited by one hot book" in svg and ">10 s<" in svg
    assert lanes_of(svg) == {
        "dispatcher": {"parsing": 0.2, "held by a full queue": 0.8},
        "worker 0": {"matching": 0.6, "ready, but no core": 0.2},
        "worker 1": {"waiting for input": 1.0},
    }


def test_a_long_run_makes_no_larger_picture():
    spans = (Span(n, (stopwatch.PARSE, stopwatch.MATCH)[n % 2], 1, 0, 0) for n in range(20_000))
    assert len(draw(ThreadTimes(lane("dispatcher", *spans), [], []), replay(SAMPLE).report)) < 12_000


@pytest.mark.parametrize(("workers", "backend"), [(0, "process"), (3, "process"), (2, "thread")])
def test_a_run_draws_a_lane_for_each_worker(tmp_path, workers, backend):
    call(SAMPLE, "--workers", workers, "--backend", backend, "--timeline", tmp_path / "run.svg")
    drawn = [name for name in lanes_of((tmp_path / "run.svg").read_text()) if "reader" not in name]
    assert drawn == ["dispatcher", *(f"worker {number}" for number in range(workers))]


def test_only_svg_is_drawn(tmp_path):
    with pytest.raises(OptionError, match=r"\.svg"):
        replay(SAMPLE, timeline=tmp_path / "run.png")
