# /// script
# dependencies = ["vortex-data==0.95.0", "pyarrow==26.0.1"]
# ///
"""Vortex, as a compressed array in memory and as a file written for size."""

import io
import pickle
from typing import Any

import numpy as np
import pyarrow as pa  # type: ignore[import-untyped,unused-ignore]
import vortex as vx
from rival_trials import EVERY_DTYPE, Array

# The calling thread then does all the work.
vx.set_worker_threads(0)

# Encodings are chosen for each chunk, as Vortex's own file writer does on long columns.
CHUNK_VALUES = 1 << 20
# One lookup in a compact file takes about as long as decoding this many values.
VALUES_PER_TAKEN = 1 << 13


def to_numpy(array: vx.Array, out: Array) -> Array:
    """Vortex decodes into buffers of its own. Only several of them need joining."""
    decoded = array.to_arrow_array()
    chunks = decoded.chunks if isinstance(decoded, pa.ChunkedArray) else [decoded]
    parts: list[Array] = [chunk.to_numpy() for chunk in chunks]
    return parts[0] if len(parts) == 1 else np.concatenate(parts, out=out)


class _Queries:
    version = vx.__version__
    dtypes = EVERY_DTYPE

    def decode(self, array: vx.Array, out: Array) -> Array:
        chunks = array.chunks() if isinstance(array, vx.ChunkedArray) else []
        if len(chunks) < 2:
            return to_numpy(array, out)
        # One chunk at a time is still in cache when it is copied.
        done = 0
        for chunk in chunks:
            part = out[done : done + len(chunk)]
            part[:] = to_numpy(chunk, part)
            done += len(part)
        return out

    def get(self, array: vx.Array, index: int) -> Any:
        return array.scalar_at(index).as_py()

    def range(self, array: vx.Array, start: int, out: Array) -> Array:
        return to_numpy(array.slice(start, start + len(out)), out)

    def get_many(self, array: vx.Array, indices: Array, out: Array) -> Array:
        return to_numpy(array.take(vx.array(pa.array(indices))), out)


class Vortex(_Queries):
    """Vortex's cascade of lightweight encodings, in memory."""

    def encode(self, values: Array) -> bytes:
        starts = range(0, len(values), CHUNK_VALUES)
        chunks = [vx.compress(vx.array(pa.array(values[at : at + CHUNK_VALUES]))) for at in starts]
        # A pickle is the package's public way to serialize an array as it is.
        return pickle.dumps(chunks, protocol=5)

    def open(self, data: bytes, count: int) -> vx.Array:
        chunks: list[vx.Array] = pickle.loads(data)
        return chunks[0] if len(chunks) == 1 else vx.ChunkedArray.from_chunks(chunks)


class VortexCompact(_Queries):
    """A Vortex file with the compact options, which add pco and zstd."""

    access = "block"

    def encode(self, values: Array) -> bytes:
        file = io.BytesIO()
        vx.io.VortexWriteOptions.compact().write_to(vx.array(pa.array(values)), file)
        return file.getvalue()

    def get_many(self, array: vx.Array, indices: Array, out: Array) -> Array:
        """`take` decodes whole chunks, so lookups that lie far apart are quicker one by one."""
        if len(array) <= VALUES_PER_TAKEN * len(indices):
            return super().get_many(array, indices, out)
        out[:] = [self.get(array, index) for index in indices.tolist()]
        return out

    def open(self, data: bytes, count: int) -> vx.Array:
        """The scan decodes nothing: it gives the arrays as they are stored."""
        return vx.open_readable(io.BytesIO(data)).scan().read_all()
