#!/usr/bin/env bash
# Runs each fuzz target in turn, and lists those that fail.
#
#   scripts/fuzz.sh [TIME [PATTERN]]
#
# TIME is for each target, 10m by default. PATTERN picks among lines such as "./yuv FuzzY4M".
set -euo pipefail
cd "$(dirname "$0")/.."
status=0
while read -r package target; do
  if log=$(go test "$package" -run '^$' -fuzz "^$target\$" -fuzztime "${1:-10m}" -fuzzminimizetime 20x 2>&1 </dev/null); then
    echo "ok   $package $target: $(grep -o 'execs: [0-9]*' <<<"$log" | tail -n 1)"
  else
    printf 'FAIL %s %s\n%s\n' "$package" "$target" "$(tail -n 30 <<<"$log")"
    status=1
  fi
done < <(grep -r --include='*_test.go' -o '^func Fuzz[A-Za-z0-9]*' . | sed -E 's|/[^/]*:func | |' | sort | grep -E -- "${2:-.}")
exit $status
