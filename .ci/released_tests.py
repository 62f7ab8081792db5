"""Runs the Rust tests of earlier releases, unchanged, against this checkout's libraries and `neats` command.

They are linked with what `cargo build` has made, since a crate of their own would build it all again.
The argument is the folder that holds each release's files, as `release-1` and so on.
"""

import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import Any


def cargo(*arguments: str) -> list[Any]:
    output = subprocess.check_output(["cargo", *arguments, "--locked"], text=True)
    return [json.loads(line) for line in output.splitlines()]


class Build:
    """This checkout, built as `.ci/run` builds it."""

    def __init__(self) -> None:
        messages = cargo("build", "--workspace", "--lib", "--bins", "--tests", "--examples", "--message-format=json")
        made = [each for each in messages if each["reason"] == "compiler-artifact" and not each["profile"]["test"]]
        self.libraries: dict[str, str] = {
            each["package_id"]: file for each in made for file in each["filenames"] if file.endswith(".rlib")
        }
        self.neats: str = next(each["executable"] for each in made if each["target"]["kind"] == ["bin"])
        self.native_paths: list[str] = [path for each in messages for path in each.get("linked_paths", [])]
        [metadata] = cargo("metadata", "--format-version=1", "--filter-platform=host-tuple")
        self.ids: dict[str, str] = {each["name"]: each["id"] for each in metadata["packages"]}
        self.dependencies: dict[str, list[Any]] = {node["id"]: node["deps"] for node in metadata["resolve"]["nodes"]}

    def link_options(self, packages: list[str]) -> list[str]:
        """For code that uses these packages and their dependencies."""
        ids = {name.replace("-", "_"): self.ids[name] for name in packages}
        ids |= {each["name"]: each["pkg"] for name in packages for each in self.dependencies[self.ids[name]]}
        paths = [f"dependency={Path(self.neats).parent / 'deps'}", *self.native_paths]
        externs = [f"--extern={name}={self.libraries[key]}" for name, key in ids.items() if key in self.libraries]
        return ["--edition=2024", *(f"-L{path}" for path in paths), *externs]


def run_suite(build: Build, root: Path, suite: dict[str, Any]) -> bool:
    folder = root / f"release-{suite['release']}" / suite["package"]
    print(f"Release {suite['release']}: {suite['package']}/{suite['source']}", flush=True)
    environment = os.environ | {"CARGO_MANIFEST_DIR": str(folder), "CARGO_BIN_EXE_neats": build.neats}
    options = build.link_options([suite["package"], *suite.get("also_uses", [])])
    if suite["source"].endswith(".md"):
        command = ["rustdoc", "--test", suite["source"], *options]
    else:
        program = str(root / "suite")
        compiler = ["rustc", "--test", "--cap-lints=allow", "-Cdebuginfo=0", suite["source"], "-o", program]
        subprocess.run([*compiler, *options], cwd=folder, env=environment, check=True)
        skips = [f"--skip={name}" for name in suite.get("skip", {})]
        command = [program, "--quiet", *suite.get("only", []), *skips]
    done = subprocess.run(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True, check=False)
    print(done.stdout)
    return done.returncode == 0 and "ok. 0 passed" not in done.stdout


def main() -> None:
    build = Build()
    suites = tomllib.loads(Path(__file__).with_suffix(".toml").read_text())["suite"]
    passed = [run_suite(build, Path(sys.argv[1]), suite) for suite in suites]
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
