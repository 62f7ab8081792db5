# shellcheck shell=bash
# The files of each earlier release, from the git history, for the scripts of this folder that source it.

declare -ra release_commits=([1]=47d280f [2]=40c3cda)
declare -r checkout=$PWD
declare -r target_dir=${CARGO_TARGET_DIR:-$checkout/target}
declare -r releases=$target_dir/promises
export NEATS_OFFLINE=1 NEATS_CACHE=$logs/cache

fail() {
  echo "Broken: $*" >&2
  exit 1
}

[[ $(git rev-parse --is-shallow-repository) == false ]] || git fetch --quiet --unshallow
for release in "${!release_commits[@]}"; do
  mkdir -p "$releases/release-$release"
  git archive "${release_commits[release]}" | tar -x -C "$releases/release-$release"
done
