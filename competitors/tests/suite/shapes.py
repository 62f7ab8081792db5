"""One codec for each way of meeting the contract."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np


class NoCodec(ABC):
    @abstractmethod
    def encode(self, values): ...


class Whole(NoCodec):
    options: ClassVar = {"order": ("byte order", ["big", "little"])}

    def __init__(self, order="little"):
        self.stored = {"big": ">i8", "little": "<i8"}[order]

    def encode(self, values):
        assert values.ctypes.data % 64 == 0
        return values.astype(self.stored)

    def decode(self, data, out):
        return np.frombuffer(data, self.stored)


class FloatBlocks:
    block = 300
    dtypes = ("float64",)

    def encode(self, values):
        assert values.dtype == np.float64 and not values.flags.owndata
        return values

    def decode(self, data, out):
        return data


class Direct:
    dtypes = ("int64", "float64")

    def __init__(self, dtype):
        self.dtype = dtype

    def encode(self, values):
        return values[::-1]

    def open(self, data, count):
        return np.frombuffer(data, self.dtype, count)[::-1]

    def decode(self, values, out):
        return values

    def get(self, values, index):
        return values[index]

    def get_many(self, values, indices, out):
        out[:] = values[indices]


class RangedBlocks:
    block = 700

    def encode(self, values):
        return values.tobytes()

    def decode(self, data, out):
        self.range(data, 0, out)

    def range(self, data, start, out):
        out[:] = np.frombuffer(data, out.dtype, len(out), 8 * start)


class Rounded:
    block = 1000
    lossy = True

    def __init__(self, max_error):
        assert isinstance(max_error, int)
        self.shift = max(min(max_error, 1 << 60).bit_length() - 1, 0)

    def encode(self, values):
        return values >> self.shift

    def decode(self, data, out):
        np.left_shift(np.frombuffer(data, np.int64), self.shift, out=out)


class Float32:
    block = 1000
    dtypes = ("float64",)
    lossy = True

    def __init__(self, max_error):
        self.max_error = max_error

    def encode(self, values):
        with np.errstate(all="ignore"):
            short = values.astype(np.float32)
            return short if np.all(abs(short - values) < self.max_error) else values

    def decode(self, data, out):
        return np.frombuffer(data, f"f{len(data) // len(out)}")
