//! Parquet's values as ours.

use anyhow::{Context, Result, bail, ensure};
use neats_core::Decimal;
use parquet::basic::ConvertedType;
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{DataType, Int96};
use parquet::schema::types::ColumnDescriptor;

use crate::chunk::Chunk;
use crate::input::cell::{Census, Parser};
use crate::input::options::ReadOptions;
use crate::input::raw::widen_half;
use crate::input::role::Role;

/// Appends `rows` values of a column of text, whose first values decide on its parser.
pub fn append_text(
    reader: &mut ColumnReader,
    column: &ColumnDescriptor,
    rows: usize,
    chunk: &mut Chunk,
    parser: &mut Option<Parser>,
    options: &ReadOptions,
) -> Result<()> {
    let (ColumnReader::ByteArrayColumnReader(reader), Chunk::Decimal(out)) = (reader, chunk) else {
        bail!("its type is not what its schema says");
    };
    let cells = read(reader, column.max_def_level(), rows, |value| {
        Ok(value.clone())
    })?;
    let cells = cells
        .iter()
        .map(|cell| cell.as_ref().map_or(&[][..], |cell| cell.data()));
    let parser = match parser {
        Some(parser) => parser,
        None => {
            let census = Census::of(cells.clone(), options);
            ensure!(
                census.role() != Role::Other,
                "it does not hold numbers or times"
            );
            parser.insert(Parser::new(&census, options))
        }
    };
    for cell in cells {
        out.push(parser.parse(cell, options)?);
    }
    Ok(())
}

/// Appends `rows` values of a column that is not text.
pub fn append(
    reader: &mut ColumnReader,
    column: &ColumnDescriptor,
    rows: usize,
    chunk: &mut Chunk,
) -> Result<()> {
    use ColumnReader as R;
    let converted = column.converted_type();
    let exponent = match converted {
        ConvertedType::DECIMAL => i16::try_from(-i64::from(column.type_scale()))?,
        _ => 0,
    };
    let present = column.max_def_level();
    // Unsigned integers are stored in the signed type of their width.
    let int32 = |&value: &i32| match converted {
        ConvertedType::UINT_32 => Ok(value.cast_unsigned().into()),
        _ => Ok(value.into()),
    };
    let int64 = |&value: &i64| match converted {
        ConvertedType::UINT_64 => Ok(value.cast_unsigned().into()),
        _ => Ok(value.into()),
    };
    let integers = match (reader, &mut *chunk) {
        (R::DoubleColumnReader(reader), Chunk::F64(out)) => {
            let values = read(reader, present, rows, |&value| Ok(value))?;
            out.extend(values.iter().map(|value| value.unwrap_or(f64::NAN)));
            return Ok(());
        }
        (reader, Chunk::F32(out)) => {
            let values = match reader {
                R::FloatColumnReader(reader) => read(reader, present, rows, |&value| Ok(value)),
                R::FixedLenByteArrayColumnReader(reader) => read(reader, present, rows, |v| {
                    Ok(widen_half(v.data().try_into()?))
                }),
                _ => bail!("its type is not what its schema says"),
            };
            out.extend(values?.iter().map(|value| value.unwrap_or(f32::NAN)));
            return Ok(());
        }
        (R::Int32ColumnReader(reader), _) => read(reader, present, rows, int32)?,
        (R::Int64ColumnReader(reader), _) => read(reader, present, rows, int64)?,
        (R::BoolColumnReader(reader), _) => read(reader, present, rows, |&value| Ok(value.into()))?,
        (R::Int96ColumnReader(reader), _) => read(reader, present, rows, nanoseconds)?,
        (reader, Chunk::Decimal(out)) => {
            let values = match reader {
                R::ByteArrayColumnReader(reader) => read(reader, present, rows, |value| {
                    wide_decimal(value.data(), exponent)
                }),
                R::FixedLenByteArrayColumnReader(reader) => read(reader, present, rows, |value| {
                    wide_decimal(value.data(), exponent)
                }),
                _ => bail!("its type is not what its schema says"),
            };
            out.extend(values?.iter().map(|value| value.unwrap_or(Decimal::NAN)));
            return Ok(());
        }
        _ => bail!("its type is not what its schema says"),
    };
    match chunk {
        Chunk::I8(out) => narrow(&integers, out),
        Chunk::I16(out) => narrow(&integers, out),
        Chunk::I32(out) => narrow(&integers, out),
        Chunk::I64(out) => narrow(&integers, out),
        Chunk::U8(out) => narrow(&integers, out),
        Chunk::U16(out) => narrow(&integers, out),
        Chunk::U32(out) => narrow(&integers, out),
        Chunk::U64(out) => narrow(&integers, out),
        Chunk::Decimal(out) => {
            let decimal = |value: &Option<i128>| value.map(|value| Decimal::new(value, exponent));
            out.extend(integers.iter().map(|v| decimal(v).unwrap_or(Decimal::NAN)));
            Ok(())
        }
        Chunk::F32(_) | Chunk::F64(_) => bail!("its type is not what its schema says"),
    }
}

/// Exactly `rows` values, with `None` for those whose definition level is below `present`.
fn read<T: DataType, V>(
    reader: &mut ColumnReaderImpl<T>,
    present: i16,
    rows: usize,
    convert: impl Fn(&T::T) -> Result<V>,
) -> Result<Vec<Option<V>>> {
    let mut levels = Vec::new();
    let mut values = Vec::new();
    let (read, ..) = reader.read_records(rows, Some(&mut levels), None, &mut values)?;
    ensure!(read == rows, "it has fewer rows than its row group");
    // A column that cannot hold nulls has no levels.
    levels.resize(rows, present);
    let mut values = values.iter();
    let mut next = || convert(values.next().context("a value is missing")?);
    let row = |level| (level == present).then(&mut next).transpose();
    levels.into_iter().map(row).collect()
}

fn narrow<T: TryFrom<i128>>(integers: &[Option<i128>], out: &mut Vec<T>) -> Result<()> {
    for integer in integers {
        let integer = integer.context("it holds a null, which its statistics deny")?;
        let narrow = T::try_from(integer).ok();
        out.push(narrow.with_context(|| format!("{integer} is outside its declared type"))?);
    }
    Ok(())
}

/// The time since 1970 of an INT96, which is the nanoseconds of a day and then its Julian number.
fn nanoseconds(value: &Int96) -> Result<i128> {
    const JULIAN_DAY_OF_1970: i128 = 2_440_588;
    const DAY: i128 = 86_400_000_000_000;
    let &[low, high, day] = value.data() else {
        bail!("its type is not what its schema says");
    };
    let within_day = i128::from(high.cast_signed()) << 32 | i128::from(low);
    Ok((i128::from(day.cast_signed()) - JULIAN_DAY_OF_1970) * DAY + within_day)
}

/// A big-endian two's complement integer of any length, times 10^`exponent`.
fn wide_decimal(bytes: &[u8], exponent: i16) -> Result<Decimal> {
    const TOO_LONG: &str = "a decimal has more than 38 significant digits";
    let narrow = |bytes: &[u8], sign: i128| {
        let append = |number: i128, &byte| number.checked_mul(256).map(|n| n | i128::from(byte));
        bytes.iter().try_fold(sign, append)
    };
    let sign = bytes.first().map_or(0, |&byte| -i128::from(byte >> 7));
    if let Some(mantissa) = narrow(bytes, sign) {
        return Ok(Decimal::new(mantissa, exponent));
    }
    // A large scale pads a short number with zeros, which move to the exponent one by one.
    let mut bytes = bytes.to_vec();
    let mut exponent = exponent;
    loop {
        // Dividing with a remainder of 9 to start from continues a negative number's leading ones.
        let mut remainder = if sign < 0 { 9 } else { 0 };
        for byte in &mut bytes {
            let dividend = remainder << 8 | u16::from(*byte);
            (*byte, remainder) = ((dividend / 10) as u8, dividend % 10);
        }
        ensure!(remainder == 0, TOO_LONG);
        exponent = exponent.checked_add(1).context(TOO_LONG)?;
        if let Some(mantissa) = narrow(&bytes, sign) {
            return Ok(Decimal::new(mantissa, exponent));
        }
    }
}
