#!/usr/bin/env bash
# Installs the committed program from a git URL and from its packages. Each must render, and scaffold and load a
# plugin, in a folder of its own. Then a host builds with a git dependency. Arguments go to `cargo install`, such as --debug.
set -euo pipefail
desk=$(mktemp -d)
trap 'rm -rf "$desk"' EXIT
git clone --quiet "$(dirname "$0")/.." "$desk/clone"
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$desk/target}

try() {
  mkdir "$desk/$1-work" && cd "$desk/$1-work"
  "$desk/$1/bin/maquette" new generator gem
  (cd gem && cargo build --quiet)
  mkdir plugins && cp "$CARGO_TARGET_DIR"/debug/libgem.{so,dylib} plugins 2>/dev/null || true
  "$desk/$1/bin/maquette" render gem/scene.ron --plugins plugins -o gem.png --size 64x36
  test -s gem.png
}

cargo install --quiet --locked --git "file://$desk/clone" maquette-cli --root "$desk/git" "$@"
try git

cd "$desk/clone"
cargo package --quiet --workspace --no-verify
mkdir "$desk/crates" && cd "$desk/crates"
for crate in "$CARGO_TARGET_DIR"/package/maquette*.crate; do tar -xzf "$crate"; done
# Until the crates are published, each stands in for its own entry in the registry.
patches=()
for folder in "$PWD"/*; do
  name=$(basename "$folder")
  patches+=(--config "patch.crates-io.${name%-*}.path='$folder'")
done
cargo install --quiet --path maquette-cli-* --root "$desk/package" "${patches[@]}" "$@"
try package

cargo new --quiet "$desk/host" && cd "$desk/host"
cp "$desk"/clone/examples/minimal-host/src/main.rs src
cargo add --quiet --git "file://$desk/clone" maquette-host maquette-standard maquette-diamond
cargo run --quiet
echo "both installs and the host work"
