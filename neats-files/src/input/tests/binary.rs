use neats_core::ValueType;

use super::super::raw::widen_half;
use super::*;

fn words(values: &[i64]) -> Vec<u8> {
    values
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .collect()
}

fn npy(descr: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': {descr}, 'fortran_order': {fortran}, 'shape': {shape}, }}\n");
    let length = (header.len() as u16).to_le_bytes();
    [b"\x93NUMPY\x01\0", &length[..], header.as_bytes(), data].concat()
}

#[test]
fn raw_files_go_by_their_extension() {
    let bytes = [0xfe, 0xff, 0xff, 0xff];
    for (name, values) in [("a.i16", "-2 -1"), ("a.I32", "-2"), ("a.u32", "4294967294")] {
        assert_eq!(read(name, &bytes, None).unwrap(), values);
        assert_eq!(
            read(&format!("{name}.gz"), &gzip(&bytes), None).unwrap(),
            values
        );
    }
    assert_eq!(read("a.u8", b"\x1f\x8b\x08", None).unwrap(), "31 139 8");
    assert_eq!(read("a.f64", b"", None).unwrap(), "");
    assert_fails(read("a.i64", &bytes, None), &["a.i64", "multiple of 8"]);
}

#[test]
fn floats_keep_their_bits() {
    let bits = [0x7ff0_0000_0000_0001, i64::MIN, 0x4000];
    let mut reader = open("a.f64", &words(&bits))
        .unwrap()
        .read_one(None)
        .unwrap();
    assert_eq!(reader.value_type(), ValueType::F64);
    let floats = reader.next_values::<f64>().unwrap().unwrap();
    assert_eq!(bytemuck::cast_slice::<f64, i64>(floats), bits);
    assert_eq!(reader.next_values::<f64>().unwrap(), None);
    assert_eq!(reader.progress(), (24, Some(24)));
}

#[test]
fn bin_files_have_three_layouts() {
    let layouts = [
        (&[3, 2, 150, -5, 7][..], "1.5 -0.05 0.07"),
        (&[3, 0, 150, -5, 7], "150 -5 7"),
        (&[3, 150, -5, 7], "150 -5 7"),
        (&[150, -5, 7], "150 -5 7"),
        (&[2, 150, -5, 7], "2 150 -5 7"),
        (&[], ""),
    ];
    for (file, values) in layouts {
        assert_eq!(read("a.bin", &words(file), None).unwrap(), values);
        assert_eq!(read("a.bin.gz", &gzip(&words(file)), None).unwrap(), values);
    }
    assert_fails(read("a.bin", &[0; 12], None), &["12 bytes"]);
}

#[test]
fn npy_types_and_shapes() {
    let cases: [(&str, &str, &[u8], &str); 7] = [
        ("'<i2'", "(2,)", &[1, 2, 0xff, 0xff], "513 -1"),
        ("'>i2'", "(2L,)", &[1, 2, 0xff, 0xff], "258 -1"),
        ("'|u1'", "(1, 3)", &[1, 2, 3], "1 2 3"),
        ("'<f2'", "(1,)", &[0, 0xbe], "-1.5"),
        ("'>f4'", "()", &[0x3f, 0xc0, 0, 0], "1.5"),
        ("'<M8[ns]'", "(1,)", &[9, 0, 0, 0, 0, 0, 0, 0], "9"),
        ("'<f8'", "(0, 3)", &[], ""),
    ];
    for (descr, shape, data, values) in cases {
        assert_eq!(
            read("a", &npy(descr, "False", shape, data), None).unwrap(),
            values
        );
    }
}

#[test]
fn npy_columns_in_either_order() {
    const ROWS: i64 = 20_000;
    let data = words(&Vec::from_iter(0..3 * ROWS));
    for (fortran, row_step, column_step) in [("False", 3, 1), ("True", 1, ROWS)] {
        let input = open("a.npy", &npy("'<i8'", fortran, "(20000, 3)", &data)).unwrap();
        let expected = [2, 0].map(|column| {
            let value = |row: i64| (row * row_step + column * column_step).to_string();
            Vec::from_iter((0..ROWS).map(value)).join(" ")
        });
        assert!(columns(input.read(vec![2, 0]).unwrap()).unwrap() == expected);
    }
}

#[test]
fn npy_files_that_cannot_be_read_say_why() {
    let cases = [
        ("'|O'", "(2,)", "dtype"),
        ("[('a', '<i4')]", "(2,)", "structured"),
        ("'|u1'", "(2, 2, 2)", "3 dimensions"),
        ("'|u1'", "(2, 70000)", "transpose"),
        ("'|u1'", "(-2,)", "damaged"),
        ("'|u1'", "(3,)", "more data follows"),
        ("'<i8'", "(18446744073709551615, 9)", "it ends after 0"),
    ];
    for (descr, shape, reason) in cases {
        assert_fails(
            read("a.npy", &npy(descr, "False", shape, &[0; 4]), Some("1")),
            &[reason],
        );
    }
    let whole = npy("'<i2'", "True", "(2, 2)", &[0; 8]);
    for cut in 0..whole.len() {
        assert!(read("a.npy", &whole[..cut], Some("1")).is_err(), "{cut}");
    }
}

#[test]
fn half_floats_widen_exactly() {
    let widen = |bits: u16| widen_half(bits.to_le_bytes());
    assert_eq!(widen(0x0001), 2_f32.powi(-24));
    assert_eq!(widen(0x7bff), 65504.0);
    assert_eq!(widen(0xfc00), f32::NEG_INFINITY);
    assert_eq!(widen(0x8000).to_bits(), (-0.0_f32).to_bits());
    assert!(widen(0x7e00).is_nan());
}

#[test]
fn npy_times_stay_integers_unless_one_is_missing() {
    let whole = npy("'<M8[s]'", "False", "(2,)", &words(&[5, 6]));
    assert_eq!(
        open("a.npy", &whole)
            .unwrap()
            .read_one(None)
            .unwrap()
            .value_type(),
        ValueType::I64
    );
    let gapped = npy("'<m8[ns]'", "False", "(2,)", &words(&[5, i64::MIN]));
    let swapped = npy(
        "'>M8[s]'",
        "False",
        "(2,)",
        &words(&[5, i64::MIN].map(i64::swap_bytes)),
    );
    for file in [gzip(&gapped), gapped, swapped] {
        assert_eq!(read("a.npy", &file, None).unwrap(), "5 NaN");
    }
    let integers = npy("'<i8'", "False", "(1,)", &words(&[i64::MIN]));
    assert_eq!(
        read("a.npy", &integers, None).unwrap(),
        i64::MIN.to_string()
    );
}
