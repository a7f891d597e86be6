# Usage: awk -f layers.awk docs/architecture.md SOURCE...
# Checks that each folder of core/src includes only its own headers and those of lower layers. The
# order is read from the diagram in the architecture page, so the diagram cannot go out of date.

FNR == 1 { is_page = FILENAME ~ /\.md$/ }

is_page && /^```/ { in_diagram = $0 == "```layers" }
is_page && in_diagram && $1 ~ /^[a-z]+\/$/ { depth[$1] = ++layers }
is_page { next }

FNR == 1 {
  folder = FILENAME
  sub(/^core\/src\//, "", folder)
  sub(/\/.*/, "/", folder)
  if (!(folder in depth)) fail("its folder is not in the diagram of layers.")
}

/^#include "/ {
  used = $2
  sub(/^"/, "", used)
  sub(/\/.*/, "/", used)
  if (used != "runnel/" && !(used in depth && depth[used] >= depth[folder]))
    fail(folder " may include only the layers below it, and not " $2 ".")
}

function fail(message) {
  print FILENAME ":" FNR ": " message
  failed = 1
}

END { exit failed }
