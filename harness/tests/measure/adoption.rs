//! The docs' guides and workflows, and the action, followed in a scratch folder.

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use yaml_rust2::{Yaml, YamlLoader};

use crate::{Desk, assert_says};

fn in_checkout(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name)
}

/// The fenced blocks of a page, each with its language.
fn blocks(page: &str) -> Vec<(String, String)> {
    let text = fs::read_to_string(in_checkout(page)).unwrap();
    let fenced = text
        .split("```")
        .skip(1)
        .step_by(2)
        .map(|block| block.split_once('\n').unwrap());
    fenced
        .map(|(language, code)| (language.into(), code.into()))
        .collect()
}

fn yaml(text: &str) -> Yaml {
    YamlLoader::load_from_str(text).unwrap().remove(0)
}

/// Puts the program where a restored cache would, and returns that folder.
fn install(desk: &Desk, folder: &str) -> PathBuf {
    fs::create_dir_all(desk.path(folder)).unwrap();
    symlink(env!("CARGO_BIN_EXE_neats"), desk.path(folder).join("neats")).unwrap();
    desk.path(folder)
}

/// As the runners call it, with `programs` first on the path.
fn bash(desk: &Desk, programs: &Path, script: &str) -> Command {
    let mut bash = desk.program("bash");
    bash.args(["-eo", "pipefail", "-c", script]);
    bash.env(
        "PATH",
        format!("{}:{}", programs.display(), env::var("PATH").unwrap()),
    );
    bash
}

#[track_caller]
fn succeed(mut command: Command) {
    let output = command.output().unwrap();
    assert!(
        output.status.success(),
        "{command:?}\n{}",
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat())
    );
}

#[test]
fn the_guide_leads_from_an_empty_file_to_a_paper() {
    if !testkit::has_python() || testkit::program(&["pdflatex"]).is_none() {
        return;
    }
    let desk = Desk::new();
    let programs = install(&desk, "bin");
    for (language, code) in blocks("docs/adding-a-competitor.md") {
        match &*language {
            "python" => desk.write("mine.py", code),
            "latex" => desk.write("paper.tex", code),
            _ => succeed(bash(&desk, &programs, &code)),
        }
    }
    let log = desk.read("paper.log");
    assert_says(
        &log,
        &[
            "run/tex/table-summary.tex",
            "headline.pdf",
            "Output written on paper.pdf",
        ],
    );
    assert!(!log.contains("Overfull"), "{log}");
    for file in [
        "tex/table-summary.tex",
        "plots/headline.svg",
        "plots/ranges.svg",
        "standings.md",
        "statistics.md",
    ] {
        assert_says(&desk.read(&format!("run/{file}")), &["DeltaZ"]);
    }
}

/// The shell steps of a job, with the action's in place of it. Returns whether all passed.
fn run_on_github(desk: &Desk, workflow: &Yaml) -> bool {
    let action = yaml(&fs::read_to_string(in_checkout("action.yml")).unwrap());
    desk.write("summary.md", "");
    let run = |step: &Yaml, inputs: &Yaml| {
        // The cache has the program, so the step that builds it has a false condition.
        let Some(script) = step["run"].as_str().filter(|_| step["if"].is_badvalue()) else {
            return true;
        };
        let mut shell = bash(desk, Path::new("/nowhere"), script);
        shell
            .env("RUNNER_TEMP", desk.path("temp"))
            .env("GITHUB_ACTION_PATH", in_checkout(""));
        shell
            .env("GITHUB_OUTPUT", desk.path("outputs"))
            .env("GITHUB_STEP_SUMMARY", desk.path("summary.md"));
        for (variable, expression) in step["env"].as_hash().into_iter().flatten() {
            let input = expression
                .as_str()
                .unwrap()
                .trim_start_matches("${{ inputs.")
                .trim_end_matches(" }}");
            let value = inputs[input]
                .as_str()
                .or(action["inputs"][input]["default"].as_str());
            shell.env(variable.as_str().unwrap(), value.unwrap());
        }
        shell.output().unwrap().status.success()
    };
    let steps = |of: &Yaml| of["steps"].as_vec().unwrap().clone();
    steps(&workflow["jobs"]["sizes"])
        .iter()
        .all(|step| match step["uses"].as_str() {
            Some(name) if name.starts_with("OWNER/") => steps(&action["runs"])
                .iter()
                .all(|own| run(own, &step["with"])),
            _ => run(step, &Yaml::Null),
        })
}

fn run_on_gitlab(desk: &Desk, pipeline: &Yaml) -> bool {
    let lines = pipeline["sizes"]["script"].as_vec().unwrap().iter();
    let script = Vec::from_iter(lines.map(|line| line.as_str().unwrap())).join("\n");
    bash(desk, Path::new("/nowhere"), &script)
        .output()
        .unwrap()
        .status
        .success()
}

#[test]
fn both_workflows_are_green_then_red_for_a_worse_codec_then_green_after_an_update() {
    if testkit::program(&["cc"]).is_none() || testkit::program(&["git"]).is_none() {
        return;
    }
    let blocks = blocks("docs/tracking.md");
    let starting = |start: &str| {
        &blocks
            .iter()
            .find(|block| block.1.starts_with(start))
            .expect(start)
            .1
    };
    let desk = Desk::new();
    let programs = install(&desk, "temp/neats/bin");
    install(&desk, ".neats/bin");
    desk.series("data/site a/wave.csv", 3_000);
    let source = fs::read_to_string(in_checkout("competitors/examples/plugin.c")).unwrap();
    fs::copy(
        in_checkout("competitors/include/neats_plugin.h"),
        desk.path("neats_plugin.h"),
    )
    .unwrap();
    let expect = |passes: bool, said: &str| {
        type Runner = fn(&Desk, &Yaml) -> bool;
        let runners: [(Runner, _); 2] =
            [(run_on_github, "# .github"), (run_on_gitlab, "# .gitlab")];
        for (run, start) in runners {
            assert_eq!(run(&desk, &yaml(starting(start))), passes, "{start}");
            assert_says(&desk.read("summary.md"), &[said]);
        }
    };
    desk.write("codec.c", &source);
    succeed(bash(
        &desk,
        &programs,
        &format!("git init --quiet\n{}", starting("cc ")),
    ));
    expect(true, "Size check passed");
    assert_says(
        &desk.read("outputs"),
        &["program=neats-program-", "data=neats-data-"],
    );
    desk.write("codec.c", source.replace("(size_t)options[0]", "4"));
    expect(false, "| site a/wave | byte-offsets | 6,0");
    succeed(bash(&desk, &programs, starting("cc ")));
    expect(true, "Size check passed");
}
