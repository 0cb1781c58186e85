#!/usr/bin/env bash
# Times whole commands beside the first release's and x264, for docs/results/speed.md. Needs FFmpeg,
# GNU time, the release in git history, a quiet machine, and WZ_TESTDATA set to the folder that holds corpus/.
# Usage: scripts/speed.sh [release] [scaling]. It runs both by default, which takes a quarter of an hour.
# Each figure is the median of RUNS runs (default 1), taken in turn.
set -euo pipefail
cd "$(dirname "$0")/.."
data=$(cd "${WZ_TESTDATA:?set WZ_TESTDATA to the folder that holds corpus/}" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/source"
git archive 94ed2d7 | tar -x -C "$work/source"
go build -C "$work/source" -o "$work/release/" ./cmd/wzenc ./cmd/wzdec
go build -o "$work/now/" ./cmd/wzenc ./cmd/wzdec
cd "$work"
for clip in "$data"/corpus/hd/*.mkv; do ffmpeg -v error -i "$clip" "$(basename "$clip" .mkv).y4m"; done
ffmpeg -v error -r 30 -i "$data/clips/foreman_300.264" foreman_300.y4m
clips=(*.y4m)

# timed NAME COMMAND... adds a line to NAME.log: CPU seconds, seconds by the clock, peak MB, and any luma PSNR.
timed() {
  /usr/bin/time -f '%U %S %e %M' -o times "${@:2}" >/dev/null 2>errors || { cat errors; exit 1; }
  awk -v psnr="$(sed -n 's/^ *total.*PSNR Y \([0-9.]*\).*/\1/p' errors)" '{print $1 + $2, $3, $4 / 1024, psnr}' times >>"$1.log"
}
median() { cut -d' ' -f"$2" "$1.log" | sort -n | awk '{v[NR] = $1} END {print v[int((NR + 1) / 2)]}'; }
# row LABEL NAME OTHER FIELD prints a figure, another's, and their ratio.
row() { awk -v l="$1" -v a="$(median "$2" "$4")" -v b="$(median "$3" "$4")" 'BEGIN {printf "  %-46s %8.2f %8.2f %6.2f\n", l, a, b, a / b}'; }

release() {
  local clip build name
  for clip in "${clips[@]}"; do
    rm -f ./*.log
    for _ in $(seq "${RUNS:-1}"); do
      for build in release now; do
        timed $build-enc $build/wzenc "$clip" -o a.wz
        timed $build-dec $build/wzdec a.wz -o -
        timed $build-fgs $build/wzenc "$clip" -o a.wz --code fgs
      done
      timed x264 ffmpeg -nostdin -i "$clip" -c:v libx264 -preset medium -qp 24 -f null -
      timed realtime-enc now/wzenc "$clip" -o a.wz --preset realtime
      timed realtime-dec now/wzdec a.wz -o -
      timed slow-enc now/wzenc "$clip" -o a.wz --preset slow
      timed slow-dec now/wzdec a.wz -o -
      timed none now/wzenc "$clip" -o a.wz --code none
      timed light now/wzenc "$clip" -o a.wz --preset light
    done
    echo "$clip"
    for name in enc dec; do
      row "wz$name, CPU seconds; the release's" now-$name release-$name 1
      row "wz$name, MB; the release's" now-$name release-$name 3
      row "slow wz$name, CPU seconds; the release's" slow-$name release-$name 1
    done
    row "PSNR; the release's" now-enc release-enc 4
    row "slow PSNR; the release's" slow-enc release-enc 4
    row "realtime wzenc, CPU seconds; x264's" realtime-enc x264 1
    row "realtime wzdec, CPU seconds; x264's" realtime-dec x264 1
    row "light wzenc, CPU seconds; with code none" light none 1
    row "FGS wzenc, CPU seconds; the release's" now-fgs release-fgs 1
    row "FGS PSNR; the release's" now-fgs release-fgs 4
  done
}

# Larger frames are a mosaic of one clip, since scaling it up would leave less detail for each pixel.
scaling() {
  local size name
  rm -f ./*.log
  for size in 1920:1080 3840:2160; do
    ffmpeg -v error -y -i tango.y4m -filter_complex "split=3,hstack=3,split=3,vstack=3,crop=$size:0:0" "${size#*:}.clip.y4m"
  done
  cp tango.y4m 720.clip.y4m
  ffmpeg -v error -y -i foreman_300.y4m -vf scale=176:144 -frames:v 200 200.clip.y4m
  ffmpeg -v error -y -stream_loop 9 -i 200.clip.y4m 2000.clip.y4m
  for _ in $(seq "${RUNS:-1}"); do
    for name in 720 1080 2160 200 2000; do
      timed $name-enc now/wzenc $name.clip.y4m -o a.wz --threads 2
      timed $name-dec now/wzdec a.wz -o - --threads 2
    done
    timed cif-enc now/wzenc foreman_300.y4m -o a.wz --threads 2
    timed cif-dec now/wzdec a.wz -o - --threads 2
    for name in 720:tango cif:foreman_300; do
      timed "${name%:*}-one-enc" now/wzenc "${name#*:}.y4m" -o a.wz --threads 1
      timed "${name%:*}-one-dec" now/wzdec a.wz -o - --threads 1
    done
  done
  for name in enc dec; do
    echo "wz$name"
    row "720p, seconds on one thread; on two" 720-one-$name 720-$name 2
    row "CIF, seconds on one thread; on two" cif-one-$name cif-$name 2
    row "1080p (2.25 times 720p), CPU seconds; 720p" 1080-$name 720-$name 1
    row "4K (9 times 720p), CPU seconds; 720p" 2160-$name 720-$name 1
    row "1080p, MB; 720p" 1080-$name 720-$name 3
    row "4K, MB; 720p" 2160-$name 720-$name 3
    row "2,000 frames, MB; 200" 2000-$name 200-$name 3
  done
}

[ $# -gt 0 ] || set -- release scaling
for part in "$@"; do
  case $part in
  release | scaling) "$part" ;;
  *) echo "speed.sh: no part is called $part; choose release or scaling" >&2 && exit 2 ;;
  esac
done
