name: NeaTS size check
description: Fails if a codec's compressed sizes have grown past a baseline, and writes the step summary.

inputs:
  baseline:
    description: The baseline in your repository, as `neats check --update` wrote it.
    default: neats-baseline.json
  plugin:
    description: Your codec, as a shared library or a Python file.
    default: ""
  input:
    description: Your files, folders or patterns, one a line. Without any, the benchmark's own datasets.
    default: ""
  arguments:
    description: More options of `neats check`, separated by blanks.
    default: ""

runs:
  using: composite
  steps:
    - id: keys
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        source=$(find Cargo.* competitors harness neats-* -type f | LC_ALL=C sort | git hash-object --stdin-paths | git hash-object --stdin)
        echo "program=neats-program-$RUNNER_OS-$RUNNER_ARCH-${ImageOS:-}-$source" >>"$GITHUB_OUTPUT"
        echo "data=neats-data-$(git hash-object datasets.toml)" >>"$GITHUB_OUTPUT"

    # The caches are saved by steps of their own, since a failed check must not cost them.
    - id: program
      uses: actions/cache/restore@v5
      with:
        path: ${{ runner.temp }}/neats/bin
        key: ${{ steps.keys.outputs.program }}
    - name: Build neats
      if: steps.program.outputs.cache-hit != 'true'
      shell: bash
      env:
        # The next runner may have another CPU, and sizes are the same on all.
        RUSTFLAGS: -C target-cpu=generic
      run: |
        rustup toolchain install 1.95.0 --profile minimal --no-self-update
        cargo +1.95.0 install --locked --path "$GITHUB_ACTION_PATH/harness" --root "$RUNNER_TEMP/neats" --target-dir "$RUNNER_TEMP/neats/target"
    - if: steps.program.outputs.cache-hit != 'true'
      uses: actions/cache/save@v5
      with:
        path: ${{ runner.temp }}/neats/bin
        key: ${{ steps.keys.outputs.program }}

    - id: data
      uses: actions/cache/restore@v5
      with:
        path: ${{ runner.temp }}/neats/cache
        key: ${{ steps.keys.outputs.data }}-${{ hashFiles(inputs.baseline) }}
        restore-keys: ${{ steps.keys.outputs.data }}-
    - name: Check the sizes
      shell: bash
      env:
        BASELINE: ${{ inputs.baseline }}
        PLUGIN: ${{ inputs.plugin }}
        INPUT: ${{ inputs.input }}
        ARGUMENTS: ${{ inputs.arguments }}
      run: |
        options=(--strict --format markdown --baseline "$BASELINE" --cache "$RUNNER_TEMP/neats/cache")
        [[ -z $PLUGIN ]] || options+=(--plugin "$PLUGIN")
        while IFS= read -r path; do
          [[ -z $path ]] || options+=(--input "$path")
        done <<<"$INPUT"
        set -o noglob
        for word in $ARGUMENTS; do options+=("$word"); done
        "$RUNNER_TEMP/neats/bin/neats" check "${options[@]}" | tee -a "$GITHUB_STEP_SUMMARY"
    - if: ${{ !cancelled() && steps.data.outputs.cache-hit != 'true' }}
      uses: actions/cache/save@v5
      with:
        path: ${{ runner.temp }}/neats/cache
        key: ${{ steps.data.outputs.cache-primary-key }}
