//! The rules for finding a table, each at its edges.

use super::check;

#[test]
fn rows_of_data_are_no_preamble() {
    let wide = "3,20.5,55\n4,20.5,55\n5,20.5,55\n";
    let long = format!("t,v\n{}{wide}", "1,2.5\n".repeat(3000));
    check(&[
        (
            format!("1,10.1\n2,10.2\n{wide}"),
            "--column 2",
            "10.1 10.2 20.5 20.5 20.5",
        ),
        (
            format!("1,10.1\n{wide}"),
            "--column 2",
            "10.1 20.5 20.5 20.5",
        ),
        (
            format!("t,v\n1,10.1\n{wide}"),
            "--column v",
            "10.1 20.5 20.5 20.5",
        ),
        (
            format!("t,v\n1,10.1\n2,10.2\n{wide}"),
            "--column 3",
            "NaN NaN 55 55 55",
        ),
        (
            format!("t,v\n1,10.1\n2,10.2\n{wide}").replace(',', " "),
            "--column v",
            "10.1 10.2 20.5 20.5 20.5",
        ),
        (
            format!("t,v\n1,10.1\nt,h,v\n{wide}"),
            "--column v",
            "10.1 55 55 55 | new header",
        ),
        (
            format!("t,v\n1,10.1\nt,v,h\n{wide}"),
            "--column h",
            "55 55 55 | 2 lines",
        ),
        (
            format!("1,10.1,5,5\n2,10.2,5,5\n{wide}"),
            "--column 2",
            "10.1 10.2 20.5 20.5 20.5",
        ),
        (
            format!("3 3\n{}", wide.replace(',', " ")),
            "--column 2",
            "20.5 20.5 20.5 | `3 3`",
        ),
        (format!("3\n{wide}"), "--column 2", "20.5 20.5 20.5"),
        (
            long,
            "--column v",
            &format!("{}20.5 20.5 20.5 | line 3002", "2.5 ".repeat(3000)),
        ),
        (
            "t,v\n1,998\n2,999\n3,1,000\n4,1,001\n".into(),
            "--column 2",
            "error | line 4",
        ),
        (
            "t,v\n1,998\n2,999\n3,1,000\n4,1,001\n5,1,002\n".into(),
            "--column 2",
            "error | line 4",
        ),
        (
            "shed,ERR,3\nshed,20.1,4\nshed,20.2,5\n".into(),
            "--column 3",
            "3 4 5",
        ),
        ("id,v\nlamp,off\nfan,off\npump,off\na,1\nb,2\n".into(), "--column v", "error | line 2"),
("id,v,t\nlamp,on,2024-01-01\nfan,off,2024-01-01\npump,idle,2024-01-01\na,1,2024-01-01\n".into(), "--column 2", "error | line 2"),
("oops,1.5\n2,1.6\n3,1.7\n".into(),
            "--column 2",
            "1.6 1.7 | `oops,1.5`",
        ),
    ]);
}

#[test]
fn rows_of_data_are_no_comments() {
    check(&[
        (
            "t,v\n1,5\n###,6\n#,7\n#####,NA\n2,8\n",
            "--column v",
            "5 6 7 NaN 8",
        ),
        ("####,5\n2,6\n3,7\n", "--column 2", "5 6 7"),
        ("t;v\n1;5\n####;6\n", "--column v", "5 6"),
        (
            "t v\n1 5\n######## 6\n## 2024\n2 7\n",
            "--column v",
            "5 6 7 | `## 2024`",
        ),
        ("t,v\n1,5\n2,#####\n3,6\n", "--column v", "error | line 3"),
        ("id,v\n#a1,5\n#b2,NA\n#c3,7\n", "", "5 NaN 7"),
        (
            "t,v\n1,5\n# 2,6\n3,7\n",
            "--column v",
            "5 7 | line 3, `# 2,6`, as a comment",
        ),
        ("#Created 2024-01-01\n1 5\n2 6\n", "--column 2", "5 6"),
        ("#,Time,Temp\n1,2,3\n", "--column Temp", "3 | quiet"),
        ("# Time Temp\n1 2 3\n", "--column Temp", "3"),
    ]);
}

#[test]
fn metadata_is_no_header() {
    let data = "0,20.5,3.1\n1,20.6,3.2\n2,20.7,3.3\n";
    let under = |top: &str| format!("{top}\n{data}");
    check(&[
        (
            under("Site,Height,Zone\nshed,high,west\nDepth,Temp,Wind"),
            "--column Height",
            "error | `Temp`",
        ),
        (
            under("Site,Height,Zone\nshed,120,west\nDepth,Temp,Wind"),
            "--column Height",
            "error | `Temp`",
        ),
        (
            under("Lat,Lon,Height\n51.5,0.1,120\nHour,Temp,Wind"),
            "--column Temp",
            "20.5 20.6 20.7 | 2 lines",
        ),
        (
            under("Lat,Lon,Height\n51.5,0.1,120\nHour,Temp,Wind"),
            "--column Lon",
            "error | line 3 | Temp",
        ),
        (
            under("Lat,Lon,Height\n51.5,0.1,120\nHour,Temp,Wind"),
            "--column 2",
            "error | --skip-lines 2",
        ),
        (
            under("Depth,Temp,Wind\nm,degC,m/s\nz_in,t_air,w_top"),
            "--column x",
            "error | `Temp`",
        ),
        (
            under("Depth,Temp,Wind\nm,degC,m/s\nfloat,float,float"),
            "--column Temp",
            "20.5 20.6 20.7",
        ),
        (
            under("time,Temp,Wind\nelapsed,of air,at mast\nticks,notches,puffs"),
            "--column Temp",
            "20.5 20.6 20.7",
        ),
        (
            under("Zeit,Wärme,Böe\ntime,temp,gust"),
            "--column Wärme",
            "20.5 20.6 20.7",
        ),
        (under("time,Temp,\n"), "--column Temp", "20.5 20.6 20.7"),
        (
            under("# t,Temp,Wind\n# ticks,notches,puffs"),
            "--column Temp",
            "20.5 20.6 20.7",
        ),
        (
            under("# t,Temp,Wind\n# s,K,m/s\n# -----\n#"),
            "--column x",
            "error | `Temp`",
        ),
        (
            under("t,Temp,Wind\n# s,K,m/s"),
            "--column x",
            "error | `Temp`",
        ),
    ]);
}

#[test]
fn a_header_of_numbers_is_told_by_the_rows_below() {
    check(&[
        (
            "0,1\n20.5,1.5\n20.6,1.6\n",
            "--column 2",
            "1.5 1.6 | --skip-lines 0",
        ),
        (
            "0,1\n20.5,1.5\n20.6,1.6\n",
            "--column 2 --skip-lines 0",
            "1 1.5 1.6",
        ),
        (
            "0,1\n20.5,1.5\n20.6,1.6\n",
            "--column 2 --skip-lines 1",
            "1.5 1.6 | quiet",
        ),
        (
            "0,1,2\n0.3,-1.2,2.2\n-0.8,0.4,0.1\n",
            "--column 1",
            "0.3 -0.8",
        ),
        ("0,1,2\n500,70,8\n501,71,9\n", "--column 1", "500 501"),
        ("0,1,2\na,1.5,2.5\nb,1.6,2.6\n", "--column 2", "1.5 1.6"),
        (
            "0,1\n1970-01-01,1.5\n1970-01-02,1.6\n",
            "--column 2",
            "1.5 1.6",
        ),
        (
            "400,410,420\n0.5,0.6,0.7\n0.4,0.5,0.6\n",
            "--column 410",
            "0.6 0.5",
        ),
        ("0,1,2\n3,4,5\n6,7,8\n", "--column 2", "1 4 7 | quiet"),
        (
            "0,1\n0.1,0.995\n0.2,0.98\n",
            "--column 2",
            "1 0.995 0.98 | --skip-lines 1",
        ),
        (
            "1,2,3\n10,20,30\n11,21,31\n",
            "--column 2",
            "2 20 21 | --skip-lines 1",
        ),
        (
            "0\n20.5\n20.6\n20.7\n",
            "",
            "0 20.5 20.6 20.7 | --skip-lines 1",
        ),
        (
            "0,1,2\n7,2,48\n3,28,5\n9,0,11\n",
            "--column 2",
            "1 2 28 0 | --skip-lines 1",
        ),
        ("0\n0.3\n0.9\n0.1\n", "", "0 0.3 0.9 0.1 | --skip-lines 1"),
        ("MM\n1\n2\n", "--column MM", "1 2"),
    ]);
}

#[test]
fn legends_and_remarks_are_no_values() {
    let table = "hour,temp\n0,20.5\n1,20.6\n";
    let above = |bottom: &str| format!("{table}{bottom}\n");
    let footers = [
        "\ntemp: air temperature\nMade by us",
        "temp: air temperature, in °C",
        "\nHeight,10",
        "Notes\nHeight,10",
        "Made by the garden station,",
        "1 = estimated,",
        "Mean,20.55\nMin,20.5\nMax,20.6",
        "------\nEND",
        "\na\nb\nc\nd\ne\nSee \"the manual\", page 5, or call us",
    ];
    check(&footers.map(|footer| (above(footer), "--column temp", "20.5 20.6 | line")));
    check(&[
        (
            above("Logger restarted\n2,20.7"),
            "--column temp",
            "20.5 20.6 20.7 | `Logger restarted`",
        ),
        (
            above("Subtotal,41.1\n2,20.7"),
            "--column temp",
            "20.5 20.6 20.7 | `Subtotal",
        ),
        (above("YTD,20.7"), "--column temp", "20.5 20.6 20.7 | `YTD`"),
        (above("2,oops"), "--column temp", "error | line 4"),
        (above("oops,oops"), "--column temp", "error | line 4"),
        (above("\n2,"), "--column temp", "20.5 20.6 NaN"),
        (
            above("2,20.7"),
            "--column temp --skip-footer 1",
            "20.5 20.6",
        ),
        (
            above("2,20.7").replace('\n', "\r\n"),
            "--column temp --skip-footer 2",
            "20.5",
        ),
        (
            format!("Log of May\n{table}Log of June\n{table}"),
            "--column temp",
            "20.5 20.6 20.5 20.6",
        ),
        (
            format!("{table}\u{feff}{table}"),
            "--column 2",
            "20.5 20.6 20.5 20.6",
        ),
        ("t,v\n,-\n2024-01-01,1\n".into(), "", "1 | line 2"),
        ("site,v\na,1\nb,\n".into(), "", "1 NaN | quiet"),
        ("site,v\na,1\nmax,2\n".into(), "", "1 2 | quiet"),
        ("site,v\na,1\n\nv: volts\nSource,\n".into(), "", "1"),
        ("v\n1\n2\n\nMade by us\n".into(), "", "1 2 | Made by us"),
        ("v\n1\n2\nno data\n".into(), "", "error | line 4"),
        ("v\n1\n2\nv\n3\n".into(), "", "1 2 3 | repeated header"),
        ("v\n----\n1\n----\n2\n".into(), "", "NaN 1 NaN 2"),
        ("temp\n---\n1\n".into(), "", "NaN 1"),
        ("-----\n1\n2\n".into(), "", "1 2 | line 1"),
    ]);
}

#[test]
fn the_delimiter_is_not_taken_from_titles_or_dates() {
    check(&[
        (
            "Height: 12 m\nwhen,v\n1 Jan 2024,1.5\n2 Jan 2024,2.5\n",
            "--column v",
            "1.5 2.5",
        ),
        ("1 Jan 2024,21\n2 Jan 2024,22\n", "--column 2", "21 22"),
        (
            "1 Jan 2024\tNaN\n2 Jan 2024\t5\n3 Jan 2024\tNA\n",
            "--column 2",
            "NaN 5 NaN",
        ),
        ("10:00 -1,5\n10:01 -2,5\n", "", "-1.5 -2.5"),
        (
            "1k\t0,32\train at 5\n2k\t3,98\t\n3k\t-1,62\t\n",
            "--column 2",
            "0.32 3.98 -1.62",
        ),
        ("Title\n22 bad\n19 ok\n", "", "22 19"),
        ("t,v\n1,1.5,\n2,2.5,\n", "--column v", "1.5 2.5"),
        ("# t,v\n1,1.5,\n2,2.5,\n", "--column v", "1.5 2.5"),
        ("t v\n1 1.5\n2 2.5\n(2 rows)\n", "--column v", "1.5 2.5"),
    ]);
}

#[test]
fn blank_lines_in_one_column() {
    let gap = format!("v\r\n1\r\n{}2\r\n", "\r\n \r\n".repeat(300_000));
    check(&[
        (
            "\n1\n\n2\n\n",
            "--blank-lines missing",
            "NaN 1 NaN 2 NaN | quiet",
        ),
        ("\nv\n\n1\n", "--blank-lines missing", "NaN 1"),
        (
            "a,b\n1,2\n\n3,4\n",
            "--column a --blank-lines missing",
            "1 3 | line 3",
        ),
        (
            &gap,
            "",
            "1 2 | 600000 blank lines, from line 3 | --blank-lines",
        ),
        (&format!("{gap}x\n"), "", "error | line 600004"),
        (
            &format!("{}a;b\n1;2\n", "\n".repeat(9 << 20)),
            "--column b",
            "2",
        ),
    ]);
}

#[test]
fn messages_name_the_cause() {
    let wide = |delimiter: &str| {
        format!(
            "{}\n{}\n",
            ["a"; 100_000].join(delimiter),
            ["1"; 100_000].join(delimiter)
        )
    };
    check(&[",", ";", "\t", " "].map(|delimiter| (wide(delimiter), "--column a", "error | 65536")));
    check(&[
        (&b"\n \n"[..], "--column v", "error | empty"),
        (b"", "--input-format npy", "error | empty"),
        (b"\"a,b\n1,2\n", "--column b", "error | quote"),
        (b"v\nNaN\nNaN\n", "", "NaN NaN | all 2"),
        (b"SQLite format 3\0", "", "error | SQLite"),
        (b"\xff\xff\xff\xff\x78\0\0\0\x10\0\0\0", "", "error | Arrow"),
        (b"CDF\x01\0\0", "", "error | netCDF"),
        (b"\x80\x04\x95\x10\0\0", "", "error | pickle"),
        (b"<!DOCTYPE html>\n<p>\n404\n", "", "error | HTML"),
        (
            b"version https://git-lfs.example/v1\noid sha256:ab\nsize 12\n",
            "",
            "error | LFS",
        ),
        (b"ID3,ORC\n1,2\n", "--column ORC", "2"),
        (
            b"\x28\xb5\x2f\xfd\0\0\0\0",
            "--input-format i64",
            "error | zstd",
        ),
        (
            b"\x93NUMPY\x01\0",
            "--input-format i64",
            "error | --input-format npy",
        ),
        (
            b"\x1f\x8b\x08\0\0\0\0\0\x02\0\0\0\0\0\0\0\x03\0\0\0\0\0\0\0",
            "--input-format i64",
            "559903 2 3",
        ),
    ]);
}

#[test]
fn a_first_value_that_cannot_be_read_is_no_name_and_no_unit() {
    for cell in ["(1.88)", "－１．８８", "#DIV/0!", "#REF!"] {
        let bare = format!("{cell}\n2.5\n3.5\n");
        let headed = format!("v\n{cell}\n2.5\n3.5\n");
        check(&[
            (bare, "", "error | line 1 | not a number"),
            (headed.clone(), "", "error | line 2 | not a number"),
            (headed, &format!("--missing {cell}"), "NaN 2.5 3.5"),
        ]);
    }
    check(&[
        ("t,v\n(1),(2)\n1,2.5\n2,3.5\n", "--column v", "2.5 3.5"),
        ("１号機\n2.5\n3.5\n", "--column １号機", "2.5 3.5"),
    ]);
}
