"""What an open file borrows from Python, and the scalars that are made from raw bytes."""

import pickle
import sys
import tracemalloc

import numpy as np
import pytest

import neats
from neats import _native
from neats._file import _reopen

VALUES = np.random.default_rng(1).integers(0, 1 << 40, 300_000)


@pytest.fixture(scope="module")
def data():
    return neats.compress(VALUES, level="fast")


def read_only_array(buffer):
    array = np.frombuffer(buffer, np.uint8)
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "view", [lambda buffer: buffer, memoryview, lambda buffer: memoryview(buffer).toreadonly(), read_only_array]
)
def test_a_buffer_may_change_once_it_is_open(data, view):
    buffer = bytearray(data)
    series = neats.open(view(buffer))
    assert series[0] == VALUES[0]
    buffer[:] = b"\xff" * len(buffer)
    buffer.clear()
    np.testing.assert_array_equal(series[:], VALUES)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(series))[:], VALUES)


def test_bytes_are_held_and_not_copied(data):
    references = sys.getrefcount(data)
    tracemalloc.start()
    series = neats.open(data)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < len(data) / 10
    native = series._file.native
    del series
    assert sys.getrefcount(data) == references + 1
    del native
    assert sys.getrefcount(data) == references


def test_the_extension_borrows_nothing_that_can_change(data):
    with pytest.raises(TypeError):
        _native.Table.from_bytes(bytearray(data))


def test_a_pickle_that_holds_an_array_opens(data):
    file = _reopen(np.frombuffer(data, np.uint8), False, None, len(VALUES), {"value": 0})
    assert file.source == data


@pytest.mark.parametrize("dtype", ["O", "c8", "S8", "V8", "i4", "c16"])
def test_no_scalar_is_made_of_a_type_that_the_bytes_do_not_suit(data, dtype):
    class Probe(_native.Column):
        def _select(self, key):
            return "left to Python"

    table = _native.Table.from_bytes(data)
    assert Probe(table, 0, np.dtype("i8"))[5] == VALUES[5]
    assert Probe(table, 0, np.dtype(dtype))[5] == "left to Python"
