#!/usr/bin/env bash
# Runs the tests in which values, meshes and batches cross the ABI under valgrind: linked, loaded, reloaded and from C.
set -euo pipefail
cd "$(dirname "$0")/.."
runner="valgrind --quiet --error-exitcode=9 --fair-sched=yes --leak-check=full --errors-for-leak-kinds=definite --show-leak-kinds=definite"
cargo test --workspace --config "target.'cfg(all())'.runner='$runner'" --test sdk --test cli --test boundary -- \
  soundness:: features:: geometry:: replies::each the_tour_gives libraries_of_the_first_release_give \
  the_c_example a_plugin_built_against a_rebuilt_plugin modules:: messages:: params:: shaders_write_aovs graphs::nodes \
  --skip formats::
