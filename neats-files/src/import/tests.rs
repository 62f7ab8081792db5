//! Arrow and Parquet, in and out again.

use std::fs::File;
use std::sync::Arc;

use arrow_array::types::Int32Type;
use arrow_array::*;
use indicatif::ProgressBar;
use neats_core::{Options, Table};
use parquet::arrow::arrow_writer::ArrowWriterOptions;
use parquet::arrow::{ARROW_SCHEMA_META_KEY, ArrowWriter, encode_arrow_schema};
use parquet::data_type::{Int96, Int96Type};
use parquet::file::metadata::KeyValue;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;

use super::{TablePlan, import};
use crate::arrow::{batches, write_table};
use crate::input::Input;
use crate::table::select;

fn batch_of(columns: Vec<(&str, ArrayRef)>) -> RecordBatch {
    RecordBatch::try_from_iter_with_nullable(
        columns.into_iter().map(|(name, array)| (name, array, true)),
    )
    .unwrap()
}

fn every_type() -> RecordBatch {
    batch_of(vec![
        (
            "when",
            Arc::new(
                TimestampMicrosecondArray::from(vec![9, 3, -1, 7]).with_timezone("Asia/Tokyo"),
            ),
        ),
        (
            "i8",
            Arc::new(Int8Array::from(vec![Some(1), None, Some(i8::MIN), None])),
        ),
        (
            "u64",
            Arc::new(UInt64Array::from(vec![
                Some(0),
                Some(u64::MAX),
                None,
                Some(1),
            ])),
        ),
        (
            "f32",
            Arc::new(Float32Array::from(vec![
                Some(1.5),
                Some(f32::NAN),
                None,
                Some(-0.0),
            ])),
        ),
        (
            "f64",
            Arc::new(Float64Array::from(vec![
                None,
                Some(f64::NAN),
                None,
                Some(0.1),
            ])),
        ),
        (
            "bool",
            Arc::new(BooleanArray::from(vec![
                Some(false),
                Some(true),
                None,
                Some(false),
            ])),
        ),
        (
            "price",
            Arc::new(
                Decimal128Array::from(vec![Some(1), Some(-99_999), None, Some(100)])
                    .with_precision_and_scale(5, 2)
                    .unwrap(),
            ),
        ),
        (
            "day",
            Arc::new(Date32Array::from(vec![
                Some(0),
                None,
                Some(-5),
                Some(20_000),
            ])),
        ),
        (
            "naive",
            Arc::new(TimestampNanosecondArray::from(vec![
                None,
                Some(i64::MAX),
                None,
                Some(2),
            ])),
        ),
        (
            "wait",
            Arc::new(DurationMillisecondArray::from(vec![
                Some(1),
                Some(-2),
                None,
                Some(3),
            ])),
        ),
    ])
}

fn timed(name: &str) -> TablePlan {
    TablePlan {
        time: vec![name.into()],
        ..TablePlan::default()
    }
}

fn read(bytes: &[u8]) -> RecordBatch {
    let table = Table::open(bytes).unwrap();
    let rows = select(
        &table,
        &Vec::from_iter(table.fields()),
        std::iter::once(0..table.len()).collect(),
    );
    batches(rows.unwrap())
        .unwrap()
        .next_batch()
        .unwrap()
        .unwrap()
}

fn through_arrow(
    batch: &RecordBatch,
    plan: &TablePlan,
    options: &Options,
) -> anyhow::Result<(RecordBatch, Vec<String>)> {
    let source = RecordBatchIterator::new([Ok(batch.clone())], batch.schema());
    let mut bytes = Vec::new();
    let notices = write_table(source, &mut bytes, plan, options)?;
    Ok((read(&bytes), notices))
}

fn through_parquet(write: impl FnOnce(File), plan: &TablePlan) -> anyhow::Result<RecordBatch> {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut bytes = Vec::new();
    write(file.reopen().unwrap());
    let input = Input::open(file.path(), &plan.read)?;
    import(input, plan, &Options::default(), &mut bytes, |_| {
        Ok(ProgressBar::hidden())
    })?;
    Ok(read(&bytes))
}

fn as_parquet(batch: &RecordBatch) -> impl FnOnce(File) {
    move |file| {
        let mut writer = ArrowWriter::try_new(file, batch.schema(), None).unwrap();
        writer.write(batch).unwrap();
        writer.close().unwrap();
    }
}

#[test]
fn names_types_nulls_and_zones_survive() {
    let batch = every_type().slice(1, 3);
    let plan = timed("when");
    assert_eq!(
        through_arrow(&batch, &plan, &Options::default()).unwrap(),
        (batch.clone(), vec![])
    );
    assert_eq!(through_parquet(as_parquet(&batch), &plan).unwrap(), batch);
}

#[test]
fn other_columns_are_left_out_unless_asked_for() {
    let numbers: ArrayRef = Arc::new(Int32Array::from(vec![1, -999]));
    let nested = StructArray::from(batch_of(vec![
        ("a", numbers.clone()),
        ("b", numbers.clone()),
    ]));
    let batch = batch_of(vec![
        (
            "list",
            Arc::new(ListArray::from_iter_primitive::<Int32Type, _, _>([
                Some([Some(1)]),
                None,
            ])),
        ),
        ("nested", Arc::new(nested)),
        (
            "text",
            Arc::new(StringArray::from(vec!["1970-01-02", "1970-01-03"])),
        ),
        ("n", numbers.clone()),
    ]);
    let only_numbers = batch_of(vec![("n", numbers)]);
    let (stored, notices) =
        through_arrow(&batch, &TablePlan::default(), &Options::default()).unwrap();
    assert_eq!(
        (&stored, &notices[0][..]),
        (
            &only_numbers,
            "left out the columns that are not numbers: `list`, `nested`, `text`"
        )
    );
    assert_eq!(
        through_parquet(as_parquet(&batch), &TablePlan::default()).unwrap(),
        only_numbers
    );
    let asked = TablePlan {
        columns: vec!["text".into()],
        ..TablePlan::default()
    };
    assert!(
        format!(
            "{:#}",
            through_parquet(as_parquet(&batch), &asked).unwrap_err()
        )
        .contains("`text` is of type Utf8")
    );

    let mut plan = timed("text");
    plan.read.missing.push("-999".into());
    let expected = batch_of(vec![
        ("text", Arc::new(Date32Array::from(vec![1, 2]))),
        ("n", Arc::new(Int32Array::from(vec![Some(1), None]))),
    ]);
    assert_eq!(
        through_parquet(as_parquet(&batch), &plan).unwrap(),
        expected
    );
}

#[test]
fn categories_are_stored_as_their_values_and_clocks_as_durations() {
    let categorical = |entries: ArrayRef, codes: [Option<i8>; 4]| -> ArrayRef {
        Arc::new(DictionaryArray::new(Int8Array::from_iter(codes), entries))
    };
    let days = Arc::new(StringArray::from(vec!["1970-01-03", "1970-01-02"]));
    let rates = Arc::new(Float64Array::from(vec![0.5, 2.5]));
    let ticks = [Some(9), Some(0), None, Some(86_399)];
    let long_ticks = ticks.map(|ticks| ticks.map(i64::from));
    let batch = batch_of(vec![
        ("day", categorical(days, [0, 1, 0, 0].map(Some))),
        ("rate", categorical(rates, [None, Some(1), None, Some(0)])),
        ("ms", Arc::new(Time32MillisecondArray::from_iter(ticks))),
        ("ns", Arc::new(Time64NanosecondArray::from_iter(long_ticks))),
    ]);
    let expected = batch_of(vec![
        ("day", Arc::new(Date32Array::from(vec![2, 1, 2, 2]))),
        (
            "rate",
            Arc::new(Float64Array::from(vec![None, Some(2.5), None, Some(0.5)])),
        ),
        (
            "ms",
            Arc::new(DurationMillisecondArray::from_iter(long_ticks)),
        ),
        (
            "ns",
            Arc::new(DurationNanosecondArray::from_iter(long_ticks)),
        ),
    ]);
    let batch = batch.slice(1, 3);
    let expected = expected.slice(1, 3);
    let plan = timed("day");
    assert_eq!(
        through_arrow(&batch, &plan, &Options::default()).unwrap(),
        (expected.clone(), vec![])
    );
    assert_eq!(
        through_parquet(as_parquet(&batch), &plan).unwrap(),
        expected
    );
}

/// Parquet whose writer says that the columns were of other types before.
fn with_writers_schema(batch: &RecordBatch, schema: String) -> impl FnOnce(File) {
    move |file| {
        let options = ArrowWriterOptions::new().with_skip_arrow_metadata(true);
        let mut writer = ArrowWriter::try_new_with_options(file, batch.schema(), options).unwrap();
        writer.append_key_value_metadata(KeyValue::new(ARROW_SCHEMA_META_KEY.into(), schema));
        writer.write(batch).unwrap();
        writer.close().unwrap();
    }
}

#[test]
fn a_writers_schema_gives_zones_in_any_unit_and_stops_no_column() {
    let flags: ArrayRef = Arc::new(BooleanArray::from(vec![true, false]));
    let seconds = TimestampSecondArray::from(vec![1, 2]).with_timezone("Asia/Tokyo");
    let categories = DictionaryArray::new(Int8Array::from(vec![0, 1]), flags.clone());
    let before = batch_of(vec![
        ("t", Arc::new(seconds)),
        ("flag", Arc::new(categories)),
    ]);
    let stored = |zone: &str| {
        let times = TimestampMillisecondArray::from(vec![1000, 2000]).with_timezone(zone);
        batch_of(vec![("t", Arc::new(times)), ("flag", flags.clone())])
    };
    let readable = encode_arrow_schema(&before.schema());
    for (schema, zone) in [(readable, "Asia/Tokyo"), ("unreadable".into(), "UTC")] {
        let read = through_parquet(with_writers_schema(&stored("UTC"), schema), &timed("t"));
        assert_eq!(read.unwrap(), stored(zone));
    }
}

#[test]
fn a_null_time_names_its_row() {
    let error = through_parquet(as_parquet(&every_type()), &timed("day")).unwrap_err();
    assert!(format!("{error:#}").ends_with("row 2 of the data, column `day`: the row has no time"));
}

#[test]
fn a_bound_may_widen_a_decimal_type() {
    let prices =
        Decimal128Array::from_iter_values((0..2000).map(|row| row * row % 1000).chain([999]));
    let batch = batch_of(vec![(
        "p",
        Arc::new(prices.with_precision_and_scale(3, 1).unwrap()),
    )]);
    let (stored, _) = through_arrow(
        &batch,
        &TablePlan::default(),
        &Options::default().max_error(1.2),
    )
    .unwrap();
    assert_eq!(
        stored.column(0).data_type(),
        &arrow_schema::DataType::Decimal128(4, 1)
    );
}

#[test]
fn int96_times_beyond_nanoseconds_do_not_wrap() {
    const DAYS_TO_9999: u32 = 2_932_896;
    let write = |file| {
        let schema = Arc::new(parse_message_type("message m { REQUIRED INT96 t; }").unwrap());
        let mut writer = SerializedFileWriter::new(file, schema, Default::default()).unwrap();
        let mut group = writer.next_row_group().unwrap();
        let mut column = group.next_column().unwrap().unwrap();
        let never = Int96::from(vec![0, 0, 2_440_588 + DAYS_TO_9999]);
        column
            .typed::<Int96Type>()
            .write_batch(&[never], None, None)
            .unwrap();
        column.close().unwrap();
        group.close().unwrap();
        writer.close().unwrap();
    };
    let expected = TimestampMicrosecondArray::from(vec![i64::from(DAYS_TO_9999) * 86_400_000_000]);
    assert_eq!(
        through_parquet(write, &timed("t")).unwrap(),
        batch_of(vec![("t", Arc::new(expected))])
    );
}
