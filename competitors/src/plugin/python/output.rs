//! What a plugin in Python prints.

use std::io::{BufRead, BufReader, Read, Write};

/// Enough for a traceback. A print inside a timed loop would give millions.
const MOST_LINES: usize = 12;
const LONGEST_LINE: u64 = 500;
/// How Python's fault handler begins. The innermost frame follows.
const FATAL: &str = "Fatal Python error";

/// Reads `printed` to its end, and shows its first lines under the name `shown_as`, if there is
/// one. Returns the place of a fatal error, or else the last line.
pub(super) fn relay(printed: impl Read, shown_as: Option<&str>, to: &mut impl Write) -> String {
    let mut printed = BufReader::new(printed);
    let mut bytes = Vec::new();
    let mut count = 0;
    let mut last = String::new();
    let mut is_fatal = false;
    let mut place = None;
    while let Ok(1..) = (&mut printed)
        .take(LONGEST_LINE)
        .read_until(b'\n', &mut bytes)
    {
        let line = String::from_utf8_lossy(&bytes).replace(char::is_control, "");
        bytes.clear();
        if line.is_empty() {
            continue;
        }
        count += 1;
        let shown = match count {
            ..=MOST_LINES => Some(&*line),
            _ if count == MOST_LINES + 1 => Some("(more is not shown; printing is timed too)"),
            _ => None,
        };
        if let Some((name, shown)) = shown_as.zip(shown) {
            let _ = to.write_all(format!("{name}: {shown}\n").as_bytes());
        }
        is_fatal |= line.contains(FATAL);
        if is_fatal && place.is_none() && line.starts_with("  File ") {
            place = Some(line.trim().to_owned());
        }
        last = line;
    }
    place.unwrap_or(last)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_is_cut_short_and_a_crash_keeps_its_place() {
        let crash =
            "Fatal Python error: Aborted\n\nStack:\n  File \"a.py\", line 3 in get\n  File x\n";
        let printed = "\0\x1b[2Jhello\n".repeat(1000) + crash;
        let mut shown = Vec::new();
        let words = relay(printed.as_bytes(), Some("a.py"), &mut shown);
        assert_eq!(words, "File \"a.py\", line 3 in get");
        let shown = String::from_utf8(shown).unwrap();
        assert!(shown.starts_with("a.py: [2Jhello\n") && shown.ends_with("timed too)\n"));
        assert_eq!(shown.lines().count(), MOST_LINES + 1);
    }
}
