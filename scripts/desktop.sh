#!/usr/bin/env bash
# Records 200 frames of an X11 desktop, for the screen content of docs/results/quality.md: typing,
# then a still screen with a moving pointer, then scrolling. It needs Xvfb, twm, xterm, xdotool and FFmpeg.
#
#   scripts/desktop.sh OUT.y4m
set -euo pipefail
out=${1:?give the Y4M file to write}
text=$(dirname "$0")/../LICENSE
width=960 height=540
work=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null; wait; rm -rf "$work"' EXIT

Xvfb -displayfd 3 -screen 0 ${width}x${height}x24 -nolisten tcp -noreset -fbdir "$work" 3>"$work/display" 2>"$work/log" &
sleep 2
[ -s "$work/display" ] || { cat "$work/log" >&2; exit 1; }
DISPLAY=:$(<"$work/display")
export DISPLAY LC_ALL=C
twm 2>>"$work/log" &
for _ in $(seq 20); do cat "$text"; done >"$work/page"
xterm -geometry 70x24+20+30 -bg black -fg green -e cat &
xterm -geometry 78x36+470+20 -bg white -fg black -e more "$work/page" &
sleep 2

typed=$(tr '\n' ' ' <"$text")
for frame in $(seq 0 199); do
  if ((frame < 80)); then
    xdotool mousemove 200 200 type -- "${typed:frame:1}"
  elif ((frame < 120)); then
    xdotool mousemove $((200 + 12 * (frame - 80))) $((200 + 3 * (frame - 80)))
  else
    xdotool key Return
  fi
  sleep 0.1 # for the screen to settle
  tail -c $((4 * width * height)) "$work/Xvfb_screen0" # without its header
done | ffmpeg -v error -f rawvideo -pix_fmt bgr0 -s ${width}x$height -framerate 30 -i - -pix_fmt yuv420p "$out"
