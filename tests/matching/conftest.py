import pytest

from engine import OrderBook


@pytest.fixture
def book(kernel):
    return OrderBook(kernel=kernel)
