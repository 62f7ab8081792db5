use std::fs;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

use crate::{Desk, assert_says, row, rows};

#[test]
fn a_faulty_codec_costs_its_own_cell_only() {
    if testkit::program(&["cc"]).is_none() {
        return;
    }
    let desk = Desk::new();
    desk.build_plugin(0);
    desk.series("wave.txt", 500);
    let codecs = "copy:fault=1/2/3/4/5/6,loose,copy,lz4";
    let options = "--quick --skip sweep --timeout 3 --epsilon 1 --out out";
    let line = format!("run --input wave.txt --plugin faulty.so --codecs {codecs} {options}");
    assert_says(&desk.expect(1, &line), &["6 measurements failed"]);

    let results = desk.json("out/results.json");
    for (codec, reason) in [
        ("copy:fault=1", "crashed while compressing: signal: 6"),
        ("copy:fault=2", "timed out after 3 s while decoding"),
        ("copy:fault=3", "crashed while compressing: exit status: 0"),
        ("copy:fault=4", "at position 499"),
        ("copy:fault=5", "wrong value: a range"),
        ("loose", "off by 101"),
    ] {
        let row = row(&results, codec);
        assert_says(row["error"].as_str().unwrap(), &[reason]);
        assert!(row["bytes"].is_null() && row["decompress_mbps"].is_null());
    }
    for codec in ["copy:fault=6", "copy", "lz4"] {
        assert!(row(&results, codec)["access_ns"].is_f64(), "{codec}");
    }
}

fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let mut attempts = (0..1_200).map(|_| {
        sleep(Duration::from_millis(50));
        attempt()
    });
    attempts.find_map(|outcome| outcome).expect(what)
}

#[test]
fn a_killed_run_resumes_without_its_finished_cells() {
    if testkit::program(&["cc"]).is_none() {
        return;
    }
    let desk = Desk::new();
    desk.build_plugin(0);
    desk.series("first.txt", 300);
    desk.series("second.txt", 400);
    let line = "run --input first.txt --input second.txt --plugin faulty.so --codecs lz4,copy \
                --quick --measure compress --out out";
    let mut command = desk.command(line);
    let mut run = command
        .env("HANG_AT", "400")
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let worker = eventually("the plugin hangs", || {
        let text = fs::read_to_string(desk.path("hanging.pid")).ok()?;
        text.strip_suffix('\n').map(str::to_owned)
    });
    assert_says(&desk.expect(1, line), &["another run"]);
    run.kill().unwrap();
    run.wait().unwrap();
    eventually("the hung worker ends with its run", || {
        let status = fs::read_to_string(format!("/proc/{worker}/status")).unwrap_or_default();
        (status.is_empty() || status.contains("zombie")).then_some(())
    });
    assert!(!desk.path("out/results.json").exists());

    assert_says(
        &desk.expect(1, &format!("{line} --resume --seed 2")),
        &["seed 1", "seed 2"],
    );
    // Measuring `copy` on the first series again would now crash.
    let mut resumed = desk.command(&format!("{line} --resume"));
    let output = resumed.env("ABORT_AT", "300").output().unwrap();
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{log}");
    assert_says(&log, &["7 saved steps"]);
    let results = desk.json("out/results.json");
    assert_eq!(rows(&results).len(), 4);
    assert!(
        rows(&results)
            .iter()
            .all(|row| row["compress_mbps"].is_f64())
    );
}

#[test]
fn an_interrupted_run_says_how_to_resume_and_a_fresh_run_spares_its_work() {
    let desk = Desk::new();
    desk.build_plugin(0);
    desk.series("wave.txt", 400);
    let line = "run --input wave.txt --plugin faulty.so --codecs lz4,copy --quick \
                --measure compress --out out";
    let mut command = desk.command(line);
    command.env("HANG_AT", "400").stderr(Stdio::piped());
    // SAFETY: `signal` may be called between fork and exec. Tests that run as a shell's
    // background job would otherwise pass on that Ctrl-C is ignored.
    #[allow(unsafe_code)]
    unsafe {
        command.pre_exec(|| {
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            Ok(())
        })
    };
    let run = command.spawn().unwrap();
    eventually("the plugin hangs", || {
        desk.path("hanging.pid").exists().then_some(())
    });
    let mut kill = desk.program("sh");
    kill.args(["-c", &format!("kill -INT {}", run.id())]);
    assert!(kill.status().unwrap().success());
    let output = run.wait_with_output().unwrap();
    assert_eq!(output.status.signal(), Some(libc::SIGINT));
    assert_says(&String::from_utf8_lossy(&output.stderr), &["--resume"]);

    let other = "run --input wave.txt --codecs raw --measure size --out out";
    assert_says(
        &desk.expect(0, other),
        &["1 saved steps", "set aside", "--resume"],
    );
    assert!(!desk.expect(0, other).contains("set aside"));
    assert_says(
        &desk.expect(0, &format!("{line} --resume")),
        &["Resuming with 1 saved"],
    );
}
