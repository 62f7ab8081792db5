//! Made-up files in the shapes of real exports. `inputs/expected.tsv` gives, for a file and options
//! of `compress`, the values that must come back or `error`, and a word that standard error says.

use std::fs::{self, File};
use std::path::Path;

use crate::folder::{Folder, lines};

#[test]
fn each_gives_its_values_by_name_and_from_a_pipe() {
    let inputs = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files/inputs");
    let table = fs::read_to_string(inputs.join("expected.tsv")).unwrap();
    assert!(table.lines().count() > 30);
    for case in table.lines().skip(1) {
        let [file, options, values, says] = case.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{case}");
        };
        let folder = Folder::new();
        fs::copy(inputs.join(file), folder.path(file)).unwrap();
        for input in [file, "-"] {
            let arguments = format!("compress {input} --force -o out.neats {options}");
            let mut command = folder.command(arguments.trim_end());
            let output = command
                .stdin(File::open(folder.path(file)).unwrap())
                .output()
                .unwrap();
            // A file's name must not pass for what the message says.
            let said = String::from_utf8(output.stderr).unwrap().replace(file, "");
            assert!(said.contains(says), "{case}: {said}");
            assert_eq!(output.status.success(), values != "error", "{case}: {said}");
            if values != "error" {
                assert_eq!(folder.ok("decompress out.neats"), lines(values), "{case}");
            }
        }
    }
}
