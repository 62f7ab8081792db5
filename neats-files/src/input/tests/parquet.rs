use std::sync::Arc;

use ::parquet::data_type::{
    BoolType, ByteArrayType, DataType, DoubleType, FixedLenByteArrayType, Int32Type, Int64Type,
    Int96Type,
};
use ::parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use ::parquet::schema::parser::parse_message_type;
use neats_core::ValueType;

use super::*;

const SCHEMA: &str = "message table {
    required int64 time (TIMESTAMP(NANOS, true));
    required binary name (STRING);
    optional double float;
    optional int32 small (INTEGER(16, true));
    optional int64 gaps (INTEGER(64, false));
    required fixed_len_byte_array(2) price (DECIMAL(4, 2));
}";

fn write<T: DataType>(group: &mut SerializedRowGroupWriter<&mut Vec<u8>>, values: &[T::T]) {
    let levels = [1, i16::from(values.len() == 2)];
    let mut column = group.next_column().unwrap().unwrap();
    column
        .typed::<T>()
        .write_batch(values, Some(&levels), None)
        .unwrap();
    column.close().unwrap();
}

/// Two row groups of two rows. A column with one value has a null after it.
fn file() -> Vec<u8> {
    let mut bytes = Vec::new();
    let schema = Arc::new(parse_message_type(SCHEMA).unwrap());
    let mut writer = SerializedFileWriter::new(&mut bytes, schema, Default::default()).unwrap();
    for n in [1, 2] {
        let mut group = writer.next_row_group().unwrap();
        write::<Int64Type>(&mut group, &[1702878157125929618, n.into()]);
        write::<ByteArrayType>(&mut group, &["a".into(), "b".into()]);
        write::<DoubleType>(&mut group, &[0.5]);
        write::<Int32Type>(&mut group, &[-7, n]);
        write::<Int64Type>(&mut group, &[-1]);
        write::<FixedLenByteArrayType>(&mut group, &[vec![0xff, 0x6a].into(), vec![1, 0].into()]);
        group.close().unwrap();
    }
    writer.close().unwrap();
    bytes
}

fn numeric(bytes: &[u8]) -> Result<Vec<String>> {
    let input = open("a.parquet", bytes)?;
    let chosen = input.numeric_columns()?;
    columns(input.read(chosen)?)
}

#[test]
fn numeric_columns_keep_their_values_and_nulls() {
    let expected = [
        "0.5 NaN 0.5 NaN",
        "-7 1 -7 2",
        "18446744073709551615 NaN 18446744073709551615 NaN",
        "-1.5 2.56 -1.5 2.56",
    ];
    assert_eq!(numeric(&file()).unwrap(), expected);
    assert_eq!(numeric(&gzip(&file())).unwrap(), expected);
    let times = "1702878157125929618 1 1702878157125929618 2";
    assert_eq!(read("no-extension", &file(), Some("time")).unwrap(), times);
    assert_fails(
        read("a.parquet", &file(), Some("name")),
        &["does not hold numbers"],
    );
}

#[test]
fn integers_without_nulls_keep_their_width() {
    let reader = |column| {
        open("a.parquet", &file())
            .unwrap()
            .read_one(Some(column))
            .unwrap()
    };
    assert_eq!(reader("small").value_type(), ValueType::I16);
    assert_eq!(reader("gaps").value_type(), ValueType::Decimal);
}

#[test]
fn a_page_that_fails_its_checksum_is_refused() {
    // Made by PyArrow with `write_page_checksum`, which the `parquet` crate's writer lacks.
    let mut bytes = include_bytes!("checksummed.parquet").to_vec();
    let first = 0x1122_3344_5566_7788_i64;
    assert_eq!(numeric(&bytes).unwrap(), [format!("{first} 2")]);
    let at = memchr::memmem::find(&bytes, &first.to_le_bytes()).unwrap();
    bytes[at] ^= 1;
    assert_fails(read("a.parquet", &bytes, None), &["checksum"]);
}

#[test]
fn damage_never_panics() {
    let whole = file();
    let mut refused = 0;
    for at in 0..whole.len() {
        let mut damaged = whole.clone();
        damaged[at] ^= 1 << (at % 8);
        refused += usize::from(numeric(&damaged).is_err());
    }
    // The format has no checksum of its own for most of its bytes.
    assert!(refused > 0);
    assert!(numeric(&whole[..whole.len() - 1]).is_err());
}

#[test]
fn decimals_of_every_length_keep_their_sign() {
    let schema = "message table { required binary price (DECIMAL(38, 0)); }";
    for length in 1..=17_usize {
        let most = (1_i128 << (8 * length - 1).min(120)) - 1;
        let stored = |digits: i128| {
            let bytes = [&[(digits >> 127) as u8][..], &digits.to_be_bytes()].concat();
            bytes[bytes.len() - length..].to_vec().into()
        };
        let mut bytes = Vec::new();
        let schema = Arc::new(parse_message_type(schema).unwrap());
        let mut writer = SerializedFileWriter::new(&mut bytes, schema, Default::default()).unwrap();
        let mut group = writer.next_row_group().unwrap();
        write::<ByteArrayType>(&mut group, &[stored(most), stored(-most)]);
        group.close().unwrap();
        writer.close().unwrap();
        let [high, low] = [most, -most].map(neats_core::Decimal::from);
        assert_eq!(numeric(&bytes).unwrap(), [format!("{high} {low}")]);
    }
}

#[test]
fn booleans_old_times_wide_decimals_and_text() {
    let schema = "message table {
        optional boolean on;
        optional int96 time;
        required fixed_len_byte_array(32) wide (DECIMAL(76, 40));
        required fixed_len_byte_array(32) long (DECIMAL(76, 0));
        required binary day (STRING);
    }";
    // Two's complement, by multiplying byte by byte.
    let wide = |digits: i8, zeros| {
        let mut bytes = [(digits >> 7) as u8; 32];
        bytes[31] = digits as u8;
        for _ in 0..zeros {
            bytes.iter_mut().rfold(0, |carry, byte| {
                let product = u16::from(*byte) * 10 + carry;
                *byte = product as u8;
                product >> 8
            });
        }
        bytes.to_vec().into()
    };
    let mut bytes = Vec::new();
    let schema = Arc::new(parse_message_type(schema).unwrap());
    let mut writer = SerializedFileWriter::new(&mut bytes, schema, Default::default()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    write::<BoolType>(&mut group, &[true]);
    write::<Int96Type>(
        &mut group,
        &[vec![7, 1, 2_440_589].into(), vec![0, 0, 5_373_484].into()],
    );
    write::<FixedLenByteArrayType>(&mut group, &[wide(15, 39), wide(-125, 50)]);
    write::<FixedLenByteArrayType>(&mut group, &[wide(1, 0), vec![0x11; 32].into()]);
    write::<ByteArrayType>(&mut group, &["1970-01-02".into(), "".into()]);
    group.close().unwrap();
    writer.close().unwrap();
    check(&[
        (&bytes, "--column on", "1 NaN"),
        (
            &bytes,
            "--column time",
            "86404294967303 253402214400000000000",
        ),
        (&bytes, "--column wide", "1.5 -1250000000000"),
        (&bytes, "--column long", "error | 38 significant digits"),
        (&bytes, "--column day", "86400 NaN"),
    ]);
}
