#!/bin/sh
# The benchmarks that time whole processes, each as the best of three rounds.
#   processes.sh compile COMPILER SOURCE EIGEN
#   processes.sh ranks MPIEXEC ENSEMBLE
set -eu
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Takes a title, and prints the ratio of the least times in the two columns.
report() {
  awk -v title="$1" '
    NR == 1 || $1 < a {a = $1}
    NR == 1 || $2 < b {b = $2}
    END {printf "\n%s: %.2f s / %.2f s = %.2f\n", title, a, b, a / b}' "$work/times"
}

if [ "$1" = compile ]; then
  awk 'on && $0 == "```" {exit} on {print} $0 == "```cpp" {on = 1}' "$3/README.md" > "$work/readme.cpp"
  echo '#include <Eigen/Dense>' > "$work/empty.cpp"
  (echo '#define MICROMACRO_COMPILED' && cat "$work/readme.cpp") > "$work/linked.cpp"
  for pair in "readme empty" "linked readme"; do
    for _ in 1 2 3; do
      for name in $pair; do
        start=$(date +%s.%N)
        "$2" -std=c++20 -O2 -march=native -I"$3/include" -I"$4" -c "$work/$name.cpp" -o "$work/$name.o"
        awk "BEGIN {printf \"%f \", $(date +%s.%N) - $start}"
      done
      echo
    done > "$work/times"
    case $pair in
      readme*) report "compiling the README's program / Eigen/Dense alone" ;;
      *) report "compiling it for micromacro::compiled / from the headers alone" ;;
    esac
  done
else
  for _ in 1 2 3; do
    for ranks in 1 2; do
      "$2" -n $ranks "$3" --output "$work/$ranks" > "$work/said"
      awk '$1 == "seconds:" {printf "%s ", $2}' "$work/said"
    done
    echo
    cmp "$work/1/ensemble.csv" "$work/2/ensemble.csv" >&2
  done > "$work/times"
  report "an ensemble on 1 rank / 2 ranks"
fi
