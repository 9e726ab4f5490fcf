import pytest

from tests.test_any_arrival import STREAMS, assert_arrival_does_not_show


@pytest.mark.parametrize("seed", range(100, 102))
@pytest.mark.parametrize("draw", STREAMS)
def test_every_arrival_gives_the_outputs_of_the_plain_run(draw, seed, write, client):
    assert_arrival_does_not_show(draw, seed, write, client)
