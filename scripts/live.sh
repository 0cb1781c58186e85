#!/usr/bin/env bash
# Streams live CIF video over loopback, with both ends on this machine, for
# docs/results/streaming.md. Needs Linux, FFmpeg, a quiet machine, and WZ_TESTDATA set to
# the folder that holds clips/. It fails unless the run holds real time.
#
#   [DURATION=300] [FPS=15] scripts/live.sh PORT [FLAGS FOR wzcast send]
set -euo pipefail
export LC_ALL=C
cd "$(dirname "$0")/.."
address=127.0.0.1:${1:?give a free UDP port of this machine}
shift
clips=${WZ_TESTDATA:?set WZ_TESTDATA to the folder that holds clips/}/clips
duration=${DURATION:-300} fps=${FPS:-15}
flags=(--preset realtime --gof 10 --base-encoder builtin --rate 200)
[ $# -eq 0 ] || flags=("$@")
frames=$((duration * fps)) size=$((352 * 288 * 3 / 2))

work=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null || true; rm -rf "$work"' EXIT
go build -o "$work/" ./cmd/wzcast
ffmpeg -nostdin -v error -r 30 -i "$clips/foreman_300.264" -vf "fps=$fps" -pix_fmt yuv420p "$work/clip.yuv"
cd "$work"
lap=$(($(wc -c <clip.yuv) / size))
mkfifo input output

# camera gives frame i at i/fps seconds, and logs that time even if the sender makes it wait.
camera() {
  local i due early began=${EPOCHREALTIME/./}
  echo "YUV4MPEG2 W352 H288 F$fps:1 Ip C420"
  for ((i = 0; i < frames; i++)); do
    due=$((began + i * 1000000 / fps))
    early=$((due - ${EPOCHREALTIME/./}))
    ((early <= 0)) || sleep "${early}e-6"
    echo "$due" >>taken
    echo FRAME
    dd if=clip.yuv bs=$size skip=$((i % lap)) count=1 status=none
  done
}

# screen logs the time at which it has each frame.
screen() {
  read -r || return 0
  while read -r; do
    dd bs=$size count=1 iflag=fullblock of=/dev/null status=none
    echo "${EPOCHREALTIME/./}" >>shown
  done
}

# usage prints a process's resident kB, and its CPU ticks with its children's.
usage() { awk '/^VmRSS/ {kb = $2} FILENAME ~ /stat$/ {print kb, $14 + $15 + $16 + $17} END {exit !kb}' "/proc/$1/status" "/proc/$1/stat" 2>/dev/null; }

screen <output &
./wzcast recv "$address" -o - --timeout 30s --json >output 2>receiver.log &
receiver=$!
sleep 1
usage $receiver >/dev/null || { cat receiver.log; exit 1; }
camera >input &
./wzcast send - "$address" --json "${flags[@]}" <input 2>sender.log &
sender=$!
while s=$(usage $sender) && r=$(usage $receiver); do
  echo "${EPOCHREALTIME/./} $s $r" >>usage
  sleep 0.5
done
wait $sender || { cat sender.log; exit 1; }
wait $receiver || { cat receiver.log; exit 1; }
wait

# total prints a number from the summary of the sender or the receiver.
total() { tail -n 1 "$1.log" | sed -E "s/.*\"$2\":([0-9]+).*/\1/"; }
grep -hv '^{\|listening' sender.log receiver.log || true
echo "CIF at $fps frames/s for $duration s, on $(nproc) cores: ${flags[*]}"
echo "rate: $(total sender kbps) kb/s, with repair packets and all headers"
echo "frames: $frames taken, $(total receiver frames) written, $(total receiver concealed_frames) concealed, $(total receiver skipped_frames) skipped"
echo "GOFs damaged: $(total receiver damaged_gofs); layers dropped for time: $(total receiver dropped_layers)"
paste taken shown | awk 'NF == 2 {print ($2 - $1) / 1e6}' >delays
sort -n delays | awk '{d[NR] = $1} END {printf "delay from input to output: least %.2f s, median %.2f s, greatest %.2f s\n", d[1], d[int((NR + 1) / 2)], d[NR]}'

# Each row has the greatest values in a tenth of the run.
awk -v duration="$duration" -v fps="$fps" -v began="$(head -n 1 taken)" -v hz="$(getconf CLK_TCK)" '
  function raise(list, seconds, value) { row = int(10 * seconds / duration); if (value > list[row]) list[row] = value }
  FILENAME == "delays" { raise(delay, (FNR - 1) / fps, $1); next }
  { at = ($1 - began) / 1e6; raise(sender, at, $2); raise(receiver, at, $4); sending = $3; receiving = $5 }
  END {
    printf "cores in use: sender %.2f, receiver %.2f\n", sending / hz / duration, receiving / hz / duration
    printf "%8s %10s %12s %9s\n", "until, s", "sender, MB", "receiver, MB", "delay, s"
    for (row = 0; row < 10; row++) printf "%8.0f %10.0f %12.0f %9.2f\n", (row + 1) * duration / 10, sender[row] / 1024, receiver[row] / 1024, delay[row]
  }' delays usage

# Real time: every frame in all its layers, and no more delay at the end than a second over that near the start.
lost=$(($(total receiver concealed_frames) + $(total receiver damaged_gofs) + $(total receiver dropped_layers)))
if [ "$(total receiver frames)" -eq $frames ] && [ $lost -eq 0 ] &&
  awk -v n=$frames 'NR <= n / 5 {growth -= $1} NR > n - int(n / 5) {growth += $1} END {exit growth / int(n / 5) > 1}' delays; then
  echo "real time: held"
else
  echo "real time: not held; try a lower FPS or --rate"
  exit 1
fi
