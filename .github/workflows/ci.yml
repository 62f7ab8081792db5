name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  # Warnings are denied and each release of Rust brings new ones, so this moves only by a commit.
  RUSTUP_TOOLCHAIN: 1.95.0

defaults:
  run:
    shell: bash

jobs:
  ci:
    strategy:
      fail-fast: false
      matrix:
        include:
          - os: ubuntu-24.04
          # Its only browser is a snap, which cannot read the temporary folder.
          - os: ubuntu-24.04-arm
            may-skip: chromium,flac,pdflatex,parallel,python,python-rivals,scipy
          - os: macos-15
            may-skip: flac,pdflatex,parallel,python,python-rivals,scipy
          - os: windows-2025
            may-skip: flac,pdflatex,parallel,zip,python,python-rivals,scipy
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      NEATS_MAY_SKIP: ${{ matrix.may-skip }}
    steps:
      - uses: actions/checkout@v7
        with:
          # The earlier releases' tests come from the history.
          fetch-depth: 0
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt
      - run: echo "NEATS_CACHE=$RUNNER_TEMP/neats-cache" >> "$GITHUB_ENV"
      # Only the source files are kept, so every run reads the series anew. Builds are for the
      # native CPU, and runners differ, so `target/` is not kept either.
      - uses: actions/cache@v5
        with:
          path: ${{ runner.temp }}/neats-cache/downloads
          key: downloads-${{ runner.os }}-${{ runner.arch }}-${{ hashFiles('datasets.toml') }}
          restore-keys: downloads-${{ runner.os }}-${{ runner.arch }}-

      - name: Every check
        if: matrix.os == 'ubuntu-24.04'
        run: |
          rustup target add aarch64-unknown-linux-gnu
          .ci/run

      - name: Tests and sizes
        if: matrix.os != 'ubuntu-24.04'
        run: |
          cargo test --locked --workspace --no-run
          .ci/fetch target/debug/neats
          cargo test --locked --workspace
          .ci/sizes target/debug/neats

  install:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: .ci/install

  releases:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: .ci/compare-releases
