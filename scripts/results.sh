#!/usr/bin/env bash
# Measures the benchmark set and the check set for docs/results/quality.md, and draws the pictures in docs/img.
#
#   WZ_TESTDATA=FOLDER scripts/results.sh [PART...]
#
# It needs FFmpeg with x264, x265, VP9 and AV1, and clips/ and corpus/check/ in FOLDER. With no PART it runs them all.
# Each leaves a report in OUT/PART, and OUT/tables.md gathers their text. Run it
# again to resume: results are kept until the program or FFmpeg changes.
set -euo pipefail
data=$(cd "${WZ_TESTDATA:?set WZ_TESTDATA to the folder that holds clips/ and corpus/}" && pwd)
repo=$(cd "$(dirname "$0")/.." && pwd)
out=${OUT:-$repo/results}
img=${IMG:-$repo/docs/img}
parts=(standard loss check-loss range bursts large base-loss check-base-loss side-info rates long demo)
protected=ldpc+re-rs,raptor+re-rs,fgs+re-rs,h264+re-rs,x264+re-rs

compare() { ./wzlab compare "${set[@]}" --fps 30 --base-encoder x264 -o "$part" "$@"; }
lossy() { compare --rates none --packet-size 200 --trials "${TRIALS:-50}" "$@"; }

measure() {
  set=(clips/{foreman,coastguard,news,football,mother_daughter}.y4m)
  [[ $part != check-* ]] || set=(corpus/check/*.mkv clips/{coastguard,mother_daughter}.y4m)
  case $part in
  standard) ./wzlab reproduce wz-standard "${set[@]}" clips/{scene_cut,stefan}.y4m --fps 30 -o "$part" ;;
  long) ./wzlab reproduce wz-long clips/foreman_300.264 --frames 300 --fps 30 -o "$part" ;;
  rates)
    compare --schemes ldpc,realtime,paper,fgs,h264,x264 --losses none
    cp rates/plots/rate-and-quality-mean-of-5-clips.svg "$img/rate.svg"
    ;;
  range)
    lossy --schemes $protected --design 0-30% --losses 0,10%,20%,30%
    cp range/plots/under-independent-loss-mean-of-5-clips.svg "$img/loss.svg"
    ;;
  loss) lossy --schemes $protected --design 10% --losses 0,10%,20% ;;
  check-loss) lossy --schemes ldpc+re-rs,fgs+re-rs,x264+re-rs --design 10% --losses 0,10%,20% ;;
  bursts) lossy --schemes $protected --design 10% --losses 10% --bursts 5 ;;
  large) lossy --schemes $protected --design 10% --losses 10% --packet-size 1200 ;;
  base-loss | check-base-loss) lossy --schemes ldpc+repair,ldpc,fgs,x264+none,x264+re-rs --design 5% --only base --losses 0,5% ;;
  side-info)
    ./wzlab compare clips/foreman.y4m --fps 30 --base-encoder x264 -o "$part" --schemes ldpc,fgs --rates none --losses none \
      --side-info x264,x265,vp9,av1 --side-offsets -4,-2,0,2
    cp side-info/plots/one-stream-over-other-copies-foreman*.svg "$img/side-info.svg"
    ;;
  demo) # the one still that may be published: the others show the clips
    ./wzlab demo -o "$part"
    cp demo/stills/one-damaged-frame-scene.jpg "$img/demo.jpg"
    ;;
  esac
}

for part in "$@"; do
  [[ " ${parts[*]} " == *" $part "* ]] || { echo "there is no part '$part': choose from ${parts[*]}" >&2; exit 2; }
done
[[ $(ffmpeg -v error -encoders) == *libx264* ]] || { echo "install FFmpeg with libx264" >&2; exit 1; }
mkdir -p "$out" "$img"
img=$(cd "$img" && pwd)
cd "$out"
# With no version stamped in it, the program and its journals outlast commits that change only the docs.
go build -C "$repo" -trimpath -buildvcs=false -o "$PWD/" ./cmd/wzlab
ln -sfn "$data/clips" clips
ln -sfn "$data/corpus" corpus

for part in ${*:-${parts[*]}}; do
  printf '\n== %s\n' "$part"
  measure
  printf '\n%s, measured on commit %s.\n' "$part" "$(git -C "$repo" describe --always --dirty)" >>"$part/report.md"
done
grep -hv '^!\[' ./*/report.md | cat -s >tables.md
printf '\nThe tables are in %s, and the pictures in %s.\n' "$PWD/tables.md" "$img"
