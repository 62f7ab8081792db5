//! Describes this machine and this build.

use std::ffi::OsString;

use neats_datasets::machine;
use neats_report::results::{CodecInfo, Environment, Settings};

pub fn describe(codecs: &[CodecInfo], seed: u64, settings: Settings) -> Environment {
    let commit = env!("NEATS_BUILD_COMMIT");
    let features = env!("NEATS_BUILD_TARGET_FEATURES").split(',');
    let versions = codecs.iter().map(|c| (c.name.clone(), c.version.clone()));

    Environment {
        cpu: machine::cpu(),
        cores: std::thread::available_parallelism().map_or(1, usize::from),
        memory_bytes: machine::total_memory(),
        system: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
        target_features: features.map(From::from).collect(),
        native_build: is_native_build(),
        optimised_build: !matches!(env!("NEATS_BUILD_OPT_LEVEL"), "0" | "1")
            && !cfg!(debug_assertions),
        kernel: neats_core::Kernel::default().name().to_owned(),
        compiler: env!("NEATS_BUILD_COMPILER").to_owned(),
        version: env!("CARGO_PKG_VERSION").to_owned(),
        commit: (!commit.is_empty()).then(|| commit.to_owned()),
        uncommitted_changes: (!commit.is_empty())
            .then_some(env!("NEATS_BUILD_HAS_CHANGES") == "true"),
        command: Some(command(std::env::args_os().skip(1))),
        codec_versions: versions.collect(),
        started: format!("{:.0}", jiff::Timestamp::now()),
        seed,
        settings,
    }
}

/// Where files are kept changes no figure, and a mirror's address may hold a password.
fn command(words: impl Iterator<Item = OsString>) -> Vec<String> {
    let mut words = words.map(|word| word.to_string_lossy().into_owned());
    let mut kept = Vec::new();
    while let Some(word) = words.next() {
        match word
            .split_once('=')
            .map_or((&*word, false), |(option, _)| (option, true))
        {
            ("--mirror" | "--cache" | "--out", true) => {}
            ("--mirror" | "--cache" | "--out", false) => drop(words.next()),
            _ => kept.push(word),
        }
    }
    kept
}

#[cfg(target_arch = "x86_64")]
fn is_native_build() -> bool {
    (cfg!(target_feature = "avx2") || !is_x86_feature_detected!("avx2"))
        && (cfg!(target_feature = "avx512f") || !is_x86_feature_detected!("avx512f"))
}

/// Elsewhere the vector instructions that matter are part of every build.
#[cfg(not(target_arch = "x86_64"))]
fn is_native_build() -> bool {
    true
}
