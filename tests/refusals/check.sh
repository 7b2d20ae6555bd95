#!/bin/sh
# Usage: check.sh COMPILER FLAGS...
# Each indented line of cases.txt must give one error, and the compiler must say the sentence above
# it. They are compiled together, since the headers take far longer than the lines.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export LC_ALL=C

case "$*" in
  *MICROMACRO_HAS_GROUPS*) cp "$here/cases.txt" . ;;
  *) grep -v groups "$here/cases.txt" > cases.txt ;;
esac
awk '/^ / { print "void use" NR "(const mm::Problem& problem) {" $0 "; }"; next } { print "" }' \
  cases.txt > cases.cpp
"$@" -include "$here/parts.hpp" -fsyntax-only -w cases.cpp 2> said || true

fail() { cat said && echo "$1" && exit 1; }
number=0
while IFS= read -r line; do
  number=$((number + 1))
  case $line in
    '') ;;
    ' '*) grep -q "^cases.cpp:$number:" said || fail "This was not refused:$line" ;;
    *) grep -qF "$line" said || fail "This was not said: $line" ;;
  esac
done < cases.txt
[ "$(grep -c 'error: ' said)" = "$(grep -c '^ ' cases.txt)" ] || fail "A line gave several errors."
