#!/bin/sh
# Usage: mixed.sh COMPILER FLAGS...
# Files whose flags give the library different layouts must not link. The others must.
set -eu
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

header='#include <micromacro/space/mesh.hpp>'
printf '%s\n' "$header" 'double length() { return micromacro::Mesh::uniform(0, 2, 4).length(); }' > one.cpp
printf '%s\n' "$header" 'double length();' 'int main() { return length() == 2 ? 0 : 1; }' > two.cpp

"$@" -c one.cpp -o plain.o
"$@" two.cpp plain.o -O1 -msse4.2
./a.out

refused() {
  mark=$1
  shift
  if "$@" 2> said; then echo "these linked: $*" && exit 1; fi
  grep -m 1 "every_file_needs_the_same_$mark" said
}
"$@" -c two.cpp -o avx2.o -march=x86-64-v3
"$@" -c one.cpp -o avx512.o -march=x86-64-v4
refused march_as_to_avx "$@" plain.o avx2.o
refused march_as_to_avx "$@" avx2.o plain.o -Wl,--gc-sections
refused march_as_to_avx512 "$@" avx2.o avx512.o
refused eigen_storage_order "$@" plain.o two.cpp -DEIGEN_DEFAULT_TO_ROW_MAJOR
"$@" plain.o two.cpp -march=x86-64-v3 -DMICROMACRO_ALLOW_MIXED_FLAGS
