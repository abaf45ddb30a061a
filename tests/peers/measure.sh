#!/usr/bin/env bash
# measure.sh [TOOLS SHAPES]: measures every figure of docs/performance.md, each beside its peer.
#
# TOOLS is a folder with `osd-reference` and `mitsuba-cornell`, and SHAPES one with OpenSubdiv's regression shapes.
# Without them, those two comparisons are left out. Needs `pip install usd-core mitsuba numpy OpenEXR`, and GNU time.
set -euo pipefail
given=()
for folder in "$@"; do given+=("$(cd "$folder" && pwd)"); done
cd "$(dirname "$0")/../.."

cargo build --release
maquette=${CARGO_TARGET_DIR:-target}/release/maquette
cargo bench --workspace --bench loading --bench cloner --bench graph --bench panels
for peer in document toolbox formats; do
  cargo run --release --manifest-path tests/peers/Cargo.toml -p "maquette-peers-$peer"
done
cargo run --release --manifest-path tests/peers/Cargo.toml -p maquette-peers-growth -- "$maquette"
for flag in "" --limit "--limit --normals"; do
  # shellcheck disable=SC2086
  cargo run --release -p maquette-mesh --example peak_memory -- $flag
done

picture=$(mktemp -d)/picture.png
/usr/bin/time -f "A million instances: %e s, %M kB" "$maquette" render tests/peers/mitsuba/instances.ron -o "$picture" --size 640x360 --samples 8
/usr/bin/time -f "The showcase: %e s" "$maquette" render res/scenes/showcase.ron -o "$picture" --samples 32 --noise 0

if [ ${#given[@]} -eq 2 ]; then
  tests/peers/opensubdiv/compare.py time "$maquette" "${given[@]}"
  tests/peers/mitsuba/compare.py "$maquette" "${given[0]}/mitsuba-cornell"
fi
