#!/usr/bin/env bash
# Times whole commands beside x264, for docs/results/speed.md. Needs FFmpeg, GNU
# time, a quiet machine, and WZ_TESTDATA set to the folder that holds clips/.
# Each line is the median of RUNS runs (default 3), taken in turn.
set -euo pipefail
cd "$(dirname "$0")/.."
clips=${WZ_TESTDATA:?set WZ_TESTDATA to the folder that holds clips/}/clips
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
go build -o "$work/" ./cmd/wzenc ./cmd/wzdec
ffmpeg -v error -r 30 -i "$clips/foreman_300.264" "$work/cif.y4m"
ffmpeg -v error -r 30 -i "$clips/cactus_720p.264" -frames:v 40 "$work/hd.y4m"
cd "$work"

names=()
timed() {
  local name=$1
  shift
  [ -e "$name.log" ] || names+=("$name")
  /usr/bin/time -f '%e %M' -a -o "$name.log" "$@" >/dev/null 2>errors || { cat errors; exit 1; }
}
for _ in $(seq "${RUNS:-3}"); do
  timed x264 ffmpeg -nostdin -i cif.y4m -c:v libx264 -preset medium -qp 24 -f null -
  timed wzenc ./wzenc cif.y4m -o cif.wz
  timed wzdec ./wzdec cif.wz -o -
  timed wzdec-1-thread ./wzdec cif.wz -o - --threads 1
  timed wzenc-realtime ./wzenc cif.y4m -o live.wz --preset realtime
  timed wzenc-realtime-1-thread ./wzenc cif.y4m -o live.wz --preset realtime --threads 1
  timed wzdec-realtime ./wzdec live.wz -o -
  timed wzenc-720p ./wzenc hd.y4m -o hd.wz
  timed wzdec-720p ./wzdec hd.wz -o -
done
timed wzenc-40-frames-1-thread ./wzenc cif.y4m -o short.wz --frames 40 --threads 1
timed wzenc-40-frames ./wzenc cif.y4m -o short.wz --frames 40
timed wzdec-40-frames ./wzdec short.wz -o -
ffmpeg -v error -i cif.y4m -frames:v 40 short.y4m
ffmpeg -v error -stream_loop 9 -i short.y4m long.y4m
timed wzenc-400-frames ./wzenc long.y4m -o long.wz
timed wzdec-400-frames ./wzdec long.wz -o -

median() { cut -d' ' -f"$2" "$1.log" | sort -n | awk '{v[NR] = $1} END {print v[int((NR + 1) / 2)]}'; }
printf '%-26s %8s %8s %8s\n' command seconds '× x264' 'peak MB'
for name in "${names[@]}"; do
  awk -v n="$name" -v s="$(median "$name" 1)" -v x="$(median x264 1)" -v m="$(median "$name" 2)" \
    'BEGIN {printf "%-26s %8.2f %7.1f %8.0f\n", n, s, s / x, m / 1024}'
done
