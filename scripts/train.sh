#!/usr/bin/env bash
# Trains the correlation model's weights. Needs FFmpeg, and WZ_TESTDATA set to
# the folder that holds clips/. It never opens coastguard, mother_daughter or
# stereo_right, which are kept for checking.
set -euo pipefail
cd "$(dirname "$0")/.."
clips=${WZ_TESTDATA:?set WZ_TESTDATA to the folder that holds clips/}/clips
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

n=0
# excerpt CLIP FILTER. The compressed clips are scaled down, which hides their artefacts.
excerpt() {
  n=$((n + 1))
  ffmpeg -v error -nostdin -i "$clips/$1" -vf "$2,setpts=N/FRAME_RATE/TB" -frames:v 20 -pix_fmt yuv420p "$work/$n.y4m"
}
excerpt stefan.y4m 'crop=256:192'
excerpt football.y4m 'crop=256:192'
excerpt football.y4m 'transpose,scale=160:224'
excerpt news.y4m 'crop=320:224,hflip'
excerpt stereo_left.y4m 'crop=304:176:150:0'
excerpt scene_cut.y4m 'select=between(n\,4\,16),crop=256:256'
excerpt foreman_300.264 'select=gte(n\,150),scale=256:208'
excerpt foreman_300.264 'select=gte(n\,250),scale=224:192'
excerpt cactus_720p.264 'select=gte(n\,30),scale=426:240,crop=256:192'
excerpt cactus_720p.264 'select=gte(n\,200)*not(mod(n\,2)),scale=640:360,crop=256:192:40:140'
excerpt news.y4m 'transpose,scale=224:272'
go run ./cmd/wzlab demo -o "$work/demo" >/dev/null
clips=$work/demo excerpt source.y4m 'scale=192:160:flags=neighbor'

go run ./cmd/wzlab train "$work"/*.y4m -o internal/enhance/wyner/network/clean.json
go run ./cmd/wzlab train "$work"/*.y4m -o internal/enhance/wyner/network/repair.json --repair --rounds 8
