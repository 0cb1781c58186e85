#!/usr/bin/env bash
# Fails if the tree has lost anything that a program or script written against a release could use:
# an exported name, a command, a flag, or a named value of a flag or argument.
# Usage: scripts/compatible.sh [RELEASE]. It needs the release in git history.
set -euo pipefail
cd "$(dirname "$0")/.."
release=${1:-94ed2d7}
apidiff=golang.org/x/exp/cmd/apidiff@v0.0.0-20261211212107-2c960c75c82f
module=$(go list -m)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export LC_ALL=C

mkdir "$work/release"
git archive "$release" | tar -x -C "$work/release"
GOBIN=$work go install "$apidiff"
(cd "$work/release" && "$work/apidiff" -m -w "$work/api" "$module" 2>/dev/null)
"$work/apidiff" -m -incompatible "$work/api" "$module" 2>"$work/log" >"$work/broken" || { cat "$work/log"; exit 1; }

# offered PROGRAM WORD... prints what the program's shell completion offers after those words.
offered() { "$1" __complete "${@:2}" '' 2>/dev/null | cut -f1 | grep -v '^:' || true; }

# surface FOLDER COMMAND... prints a line for each thing that the command and its subcommands take.
surface() {
  local bin=$1 program=$1/$2 words=("${@:3}") name="${*:2}" short flag value word
  while IFS=, read -r short flag value; do
    echo "$name $flag${value:+ VALUE}"
    [ -z "$short" ] || echo "$name $short is $flag"
    [ -z "$value" ] || offered "$program" "${words[@]}" "$flag" | sed "s|^|$name $flag |"
  done < <("$program" "${words[@]}" --help | sed -nE 's/^ +((-[a-zA-Z]), )?(--[a-z0-9-]+)( ([^ ]))?.*/\2,\3,\5/p')
  for word in $(offered "$program" "${words[@]}"); do
    echo "$name $word"
    [ ${#words[@]} -gt 0 ] || [ "$word" = help ] || surface "$bin" "$2" "$word"
  done
}

(cd "$work/release" && go build -o "$work/old/" ./cmd/...)
go build -o "$work/new/" ./cmd/...
for side in old new; do
  for program in "$work/$side"/*; do surface "$work/$side" "$(basename "$program")"; done | sort -u >"$work/$side.txt"
done
grep -qx 'wzenc --base-qp VALUE' "$work/old.txt" # or the help has not been understood
comm -23 "$work/old.txt" "$work/new.txt" | sed 's/^/- removed: /' >>"$work/broken"

if [ -s "$work/broken" ]; then
  echo "These changes break what was written against $release:"
  cat "$work/broken"
  exit 1
fi
echo "The API of $release is whole, and so are its $(wc -l <"$work/old.txt") commands, flags and values."
