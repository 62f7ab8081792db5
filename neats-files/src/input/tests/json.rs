use super::check;

#[test]
fn shapes() {
    check(&[
        (
            "[1.5,\n null, NaN, -Infinity, 1e2, \"7\"]",
            "",
            "1.5 NaN NaN -inf 100 7 | quiet",
        ),
        (
            "\u{feff}[1702878157125929618, 0.10000000000000000001]",
            "",
            "1702878157125929618 0.10000000000000000001",
        ),
        ("[]", "", ""),
        ("[null]", "", "NaN"),
        ("[7]\n", "", "7"),
        ("[true,false]", "", "1 0"),
        ("[[1,2.5],[2,3.5]]", "--column 2", "2.5 3.5"),
        ("[1,2.5]\n[2,3.5]\n", "--column 2", "2.5 3.5"),
        (
            r#"[["t","Kp"],["1970-01-02","2.33"]]"#,
            "--column Kp",
            "2.33",
        ),
        (
            r#"[{"t":"1970-01-02","v":1},{"v":2,"t":null},{},null]"#,
            "",
            "1 2 NaN NaN",
        ),
        (
            r#"[{"t":"1970-01-02","v":1},{"v":2,"t":null}]"#,
            "--column t",
            "86400 NaN",
        ),
        (
            r#"{"a":{"v":1,"s":"x\"]"}} {"a":{"v":2}}"#,
            "--column a.v",
            "1 2",
        ),
        (r#"{"\u00b0C":1.5,"ok":true}"#, "--column °C", "1.5"),
        (
            r#"{"n":2,"rows":[{"value":"."},{"value":"1.5"}]}"#,
            "--column value",
            "NaN 1.5 | 1 value",
        ),
        (
            r#"{"hourly":{"time":["1970-01-02"],"temp":[1.5,2.5]}}"#,
            "",
            "1.5 2.5",
        ),
        (
            r#"{"a":{"0":1,"1":2},"b":{"0":3,"1":4}}"#,
            "--column b",
            "3 4",
        ),
        (
            r#"{"prices":[[1,5.5],[2,6.5]],"caps":[[1,9]]}"#,
            "--column prices.2",
            "5.5 6.5",
        ),
        (
            r#"[[{"state":"1"},{"state":"unknown"}],[{"state":"2"}]]"#,
            "",
            "1 NaN 2 | 2 lists",
        ),
        ("1\n2\n", "--input-format json", "1 2"),
        ("[°C]\n1.5\n", "", "1.5"),
        ("{\"site\": \"shed\"}\nt,v\n1,2\n", "--column v", "2"),
        ("[0.25] 7\n[0.5] 8\n", "", "7 8"),
        ("[0],7\n[1],8\n", "", "7 8"),
    ]);
}

#[test]
fn damage_is_named() {
    check(&[
        ("[1,2,3", "", "error | cut short"),
        ("[1,2,]", "", "error | JSON"),
        ("// made by us\n[1,2,3]", "", "error | JSON"),
        ("```json\n[1,2,3]\n```\n", "", "error | JSON"),
        ("[1.5 2.5 3.5]", "", "error | JSON"),
        ("[{'a':1}]", "", "error | JSON"),
        (
            "{\"v\":1}\n{\"v\":2}\n{\"v\":\"oops\"}\n",
            "",
            "error | line 3 | `oops`",
        ),
        ("{\"v\":1}\n{\"v\":2", "", "error | line 2 | cut short"),
        ("{\"v\":1,\"v\":2}\n{\"v\":3}", "", "error | twice"),
        (&"[".repeat(100_000), "", "error | nested"),
    ]);
}

#[test]
fn long_files_stream() {
    let values = Vec::from_iter((0..60_000).map(|i| format!("{i}.5")));
    let list = values.join(",");
    let expected = values.join(" ");
    let lines: String = values
        .iter()
        .map(|v| format!("{{\"t\":\"01/02/1970\",\"v\":{v}}}\n"))
        .collect();
    let lines = lines + "{\"t\":\"01/13/1970\",\"v\":0,\"late\":1}";
    check(&[
        (
            &format!("{{\"a\":[{list}],\"b\":[{list}]}}"),
            "--column b",
            &expected[..],
        ),
        (&lines, "", &format!("{expected} 0 | `late`")),
        (
            &lines,
            "--column t",
            &format!("{}1036800", "86400 ".repeat(60_000)),
        ),
    ]);
}

#[test]
fn json_below_a_comment_is_refused_as_json_under_its_own_extension_too() {
    let file = b"// exported\n[\n{\"v\": 1},\n{\"v\": 2}\n]\n";
    super::assert_fails(
        super::read("a.json", file, None),
        &["not valid JSON at `//`"],
    );
}
