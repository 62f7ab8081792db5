//! Writes a series as a Parquet file with one column, `value`.

use std::sync::Arc;

use anyhow::{Context, Result};
use neats_core::ValueType;
use parquet::basic::Compression;
use parquet::data_type::{
    DataType, DoubleType, FixedLenByteArrayType, FloatType, Int32Type, Int64Type,
};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;

use super::destination::Destination;
use super::form::{BinaryType, convert};
use super::scalar::Scalar;
use super::scan::Scan;
use super::survey::Survey;

const GROUP_ROWS: usize = 1 << 20;
/// The most digits of a decimal column in 8 bytes, and in 16.
const SHORT_PRECISION: u32 = 18;
const LONG_PRECISION: u32 = 38;

pub fn write(scan: &Scan<'_>, out: &mut Destination) -> Result<()> {
    let column = ColumnWriter { scan, out };
    let Some(binary_type) = BinaryType::of(scan.value_type) else {
        return column.write_decimals();
    };
    // Parquet keeps an unsigned value's bits in the signed type of its width.
    let wrapped = |value: Scalar| value.to_scaled::<i128>(0);
    let narrow = |column: ColumnWriter<'_>, bits: usize, signed: bool| {
        let annotation = format!("(INTEGER({bits},{signed}))");
        column.write::<Int32Type>("INT32", &annotation, |value| Some(wrapped(value)? as i32))
    };
    match binary_type {
        BinaryType::I8 => narrow(column, 8, true),
        BinaryType::I16 => narrow(column, 16, true),
        BinaryType::I32 => narrow(column, 32, true),
        BinaryType::U8 => narrow(column, 8, false),
        BinaryType::U16 => narrow(column, 16, false),
        BinaryType::U32 => narrow(column, 32, false),
        BinaryType::I64 => column.write_scaled(0, ""),
        BinaryType::U64 => column.write_unsigned(),
        BinaryType::F32 => column.write::<FloatType>("FLOAT", "", Scalar::to_f32),
        BinaryType::F64 => column.write::<DoubleType>("DOUBLE", "", Scalar::to_f64),
    }
}

struct ColumnWriter<'a> {
    scan: &'a Scan<'a>,
    out: &'a mut Destination,
}

impl ColumnWriter<'_> {
    /// Takes the narrowest exact type, and doubles only where there is none.
    fn write_decimals(self) -> Result<()> {
        let survey = Survey::of(self.scan)?;
        let digits = survey.digits;
        let has_precision = |precision: u32| {
            let scaled = |limit| Scalar::Decimal(limit).to_scaled::<i128>(digits);
            let fits =
                |limit| scaled(limit).is_some_and(|at| at.unsigned_abs() < 10_u128.pow(precision));
            digits <= precision && fits(survey.min) && fits(survey.max)
        };
        let annotation = |precision| format!("(DECIMAL({precision},{digits}))");
        if digits == 0 && survey.fits::<i64>() {
            self.write_scaled(0, "")
        } else if digits == 0 && survey.fits::<u64>() {
            self.write_unsigned()
        } else if has_precision(SHORT_PRECISION) {
            self.write_scaled(digits, &annotation(SHORT_PRECISION))
        } else if has_precision(LONG_PRECISION) {
            let bytes = |value: Scalar| {
                Some(
                    value
                        .to_scaled::<i128>(digits)?
                        .to_be_bytes()
                        .to_vec()
                        .into(),
                )
            };
            self.write::<FixedLenByteArrayType>(
                "FIXED_LEN_BYTE_ARRAY(16)",
                &annotation(LONG_PRECISION),
                bytes,
            )
        } else {
            self.write::<DoubleType>("DOUBLE", "", Scalar::to_f64)
        }
    }

    fn write_scaled(self, digits: u32, annotation: &str) -> Result<()> {
        self.write::<Int64Type>("INT64", annotation, |value| value.to_scaled(digits))
    }

    fn write_unsigned(self) -> Result<()> {
        let bits = |value: Scalar| value.to_scaled(0).map(u64::cast_signed);
        self.write::<Int64Type>("INT64", "(INTEGER(64,false))", bits)
    }

    fn write<D: DataType>(
        self,
        physical: &str,
        annotation: &str,
        to_cell: impl Fn(Scalar) -> Option<D::T> + Sync,
    ) -> Result<()> {
        let Self { scan, out } = self;
        // A decimal NaN is a missing value, which Parquet calls null; a float's is just a float.
        let nullable = scan.value_type == ValueType::Decimal;
        let repetition = if nullable { "OPTIONAL" } else { "REQUIRED" };
        let schema = format!("message series {{ {repetition} {physical} value {annotation}; }}");
        let schema = Arc::new(parse_message_type(&schema)?);
        let properties = WriterProperties::builder().set_compression(Compression::SNAPPY);
        let mut file = SerializedFileWriter::new(out, schema, Arc::new(properties.build()))?;

        let target = format!("a Parquet {physical} column");
        let to_cell = |value| match value {
            Scalar::Decimal(decimal) if decimal.is_nan() => Some(None),
            _ => to_cell(value).map(Some),
        };
        let len = scan.len;
        for start in (0..len).step_by(GROUP_ROWS) {
            let mut group = file.next_row_group()?;
            let mut column = group.next_column()?.context("the schema has no column")?;
            scan.pass(
                start..len.min(start + GROUP_ROWS),
                &|start, values| convert(start, values, &target, to_cell),
                |cells| {
                    let levels: Vec<_> = cells.iter().map(|cell| cell.is_some().into()).collect();
                    let present: Vec<_> = cells.into_iter().flatten().collect();
                    let levels = nullable.then_some(&levels[..]);
                    column.typed::<D>().write_batch(&present, levels, None)?;
                    Ok(())
                },
            )?;
            column.close()?;
            group.close()?;
        }
        file.close()?;
        Ok(())
    }
}
