"""Arrow's arrays on their way in and out, where they are sliced, coded or in many batches."""

from decimal import Decimal

import numpy as np
import pyarrow as pa
import pytest

import neats


def stored(tmp_path, table, **options):
    neats.write(tmp_path / "table.neats", table, **options)
    return pa.table(neats.open(tmp_path / "table.neats"))


def test_a_slice_keeps_its_types_nulls_and_zones(tmp_path):
    table = pa.table(
        {
            "when": pa.array([9, 3, -1, 7], pa.timestamp("us", "Asia/Tokyo")),
            "i8": pa.array([1, None, -128, None], pa.int8()),
            "u64": pa.array([0, 2**64 - 1, None, 1], pa.uint64()),
            "f32": pa.array([1.5, np.inf, None, -0.0], pa.float32()),
            "bool": [False, True, None, False],
            "price": pa.array([Decimal("0.01"), Decimal("-999.99"), None, Decimal(1)], pa.decimal128(5, 2)),
            "day": pa.array([0, None, -5, 20_000], pa.date32()),
            "naive": pa.array([None, 2**63 - 1, None, 2], pa.timestamp("ns")),
            "wait": pa.array([1, -2, None, 3], pa.duration("ms")),
        }
    ).slice(1)
    assert stored(tmp_path, table, time="when").equals(table)


def test_categories_are_stored_as_their_values_and_clocks_as_durations(tmp_path):
    def categories(codes, entries):
        return pa.DictionaryArray.from_arrays(pa.array(codes, pa.int8()), pa.array(entries))

    ticks = [9, 0, None, 86_399]
    table = pa.table(
        {
            "day": categories([0, 1, 0, 0], ["1970-01-03", "1970-01-02"]),
            "rate": categories([None, 1, None, 2], [0.5, 2.5, None]),
            "ms": pa.array(ticks, pa.time32("ms")),
            "ns": pa.array(ticks, pa.time64("ns")),
        }
    )
    expected = pa.table(
        {
            "day": pa.array([2, 1, 2, 2], pa.date32()),
            "rate": [None, 2.5, None, None],
            "ms": pa.array(ticks, pa.duration("ms")),
            "ns": pa.array(ticks, pa.duration("ns")),
        }
    )
    assert stored(tmp_path, table.slice(1), time="day").equals(expected.slice(1))


def test_a_code_beyond_its_categories_is_refused(tmp_path):
    coded = pa.DictionaryArray.from_arrays(pa.array([0, 2], pa.int8()), pa.array([0.5, 2.5]), safe=False)
    with pytest.raises(ValueError, match="column `rate`: a code, 2, is beyond its 2 categories"):
        stored(tmp_path, pa.table({"rate": coded}))


def test_a_column_of_many_batches_becomes_one_array(tmp_path):
    rows = np.arange(200_000)
    table = pa.table({"n": pa.array(rows, mask=rows == 150_000), "flag": pa.array(rows % 3 == 0, mask=rows == 1)})
    stored(tmp_path, table)
    for name in table.column_names:
        assert pa.array(neats.open(tmp_path / "table.neats")[name]).equals(table[name].combine_chunks())
