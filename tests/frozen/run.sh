#!/usr/bin/env bash
# Usage: run.sh TREE INCLUDE
# Builds the frozen plugins and the frozen program against the headers in INCLUDE, and runs them
# with the Runnel that is built or installed in TREE. Any failure gives a non-zero exit status.
set -euo pipefail

if [[ $# != 2 ]]; then
  echo "usage: $0 TREE INCLUDE" >&2
  exit 2
fi
here=$(dirname "$(realpath "$0")")
tree=$(realpath "$1")
include=$(realpath "$2")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'echo "$0: line $LINENO failed." >&2' ERR
cd "$work"

compile() {
  "${CXX:-g++}" -std=c++20 -O0 -fPIC -fvisibility=hidden -Wno-psabi -I"$include" "$@" \
    "$tree/lib/librunnel.so" -Wl,-rpath,"$tree/lib" -Wl,--allow-shlib-undefined
}

runnel() {
  "$tree/bin/runnel" "$@" --plugin-path plugins
}

# Usage: fails_with STATUS COMMAND...
fails_with() {
  local status=0
  "${@:2}" >failure.log 2>&1 || status=$?
  [[ $status == "$1" ]] && return
  cat failure.log >&2
  echo "$0: expected the exit status $1, but got $status from: ${*:2}" >&2
  return 1
}

mkdir plugins
for name in flow motion survey; do
  compile -shared "$here/${name}_1.cpp" -o "plugins/$name.so"
done
compile "$here/program_1.cpp" -o program

# Each case gives its exact solution, and the piston does so under each node update.
runnel verify "$here"/{bulge,channel,echo,enclosed,layers,piston,sliding,spring,triangles}_1.json
for update in macro_element frozen_coons; do
  # Only the algebraic update asks the mesh to correct its reference values.
  runnel verify "$here/piston_1.json" --set node_update.type=$update --set expect.12.value=0
done
for name in channel enclosed piston spring; do
  runnel check --jacobian "$here/${name}_1.json"
done

# The bundled writers draw a frozen fluid, and a frozen monitor's exact solution. That is x + t,
# so it is 2 at the corner (1, 1) in the last frame.
runnel run --quiet "$here/channel_1.json" --out channel
grep -rqa vorticity channel --include='*.vtu'
test -s channel/report.html
runnel run --quiet "$here/echo_1.json" --out exact --set monitors.error=null --set expect=null \
  --set 'output=[{"type": "tecplot"}]'
awk '$1 == 1 && $2 == 1 && $3 == 2 { found = 1 } END { exit !found }' exact/tecplot/exact_soln4.dat

# A frozen structure goes on from a checkpoint. Its lift equals the time, which ends at 1.
runnel run --quiet "$here/piston_1.json" --out piston --set time.steps=2
runnel run --quiet "$here/piston_1.json" --out piston --resume
awk -F, 'NR == 1 { for (i = 1; i <= NF; ++i) if ($i == "lift.value") column = i }
         { lift = $column }
         END { exit !(column && NR == 6 && (lift - 1) ^ 2 < 1e-16) }' piston/trace.csv

# The writer fails in step 3, after the checkpoint of step 2. When the run is resumed, the writer
# removes one frame, and ends with five frames, as many as the trace and the effort have rows.
fails_with 4 runnel run "$here/echo_1.json" --out diary --set output.0.fail_after=3
runnel run --quiet "$here/echo_1.json" --out diary --resume
grep -qF '[[5,1,5,5]]' diary/diary.json
cmp diary/diary_summary.json diary/summary.json
for part in '<p>Dear diary</p>' 'let diary;' '"a \"day\""'; do
  grep -qF "$part" diary/diary.html
done

# The writer is told of the series of a sweep, and of the state in which a solve failed.
runnel run --quiet "$here/echo_1.json" --out sweep --set 'sweep={"parameter": "z", "values": [3, 4]}'
grep -qx 1 sweep/diary_1/4.txt
fails_with 3 runnel run "$here/spring_1.json" --out failed --set solver.tolerance=1e-300 \
  --set solver.max_iterations=1 --set 'output=[{"type": "frozen_diary"}]'
test -s failed/failed.txt

# The toolkit refuses bad input on a plugin's behalf.
fails_with 2 runnel check "$here/echo_1.json" --set 'output.1={"type": "frozen_diary"}'
grep -q 'earlier writer' failure.log
fails_with 2 runnel check "$here/spring_1.json" --set mesh.spacing=s/2
grep -q 'mesh.spacing' failure.log
fails_with 2 runnel check "$here/spring_1.json" --set mesh.layers=1000000000
grep -q 'too many' failure.log

./program "$here" plugins
