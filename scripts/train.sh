#!/usr/bin/env bash
# Trains the living coder's weights further. Needs FFmpeg, and WZ_TESTDATA set to the folder
# that holds corpus/train/. It opens none of the clips that are kept for checking.
set -euo pipefail
cd "$(dirname "$0")/.."
clips=("${WZ_TESTDATA:?set WZ_TESTDATA to the folder that holds corpus/}"/corpus/train/*.mkv)
weights=internal/enhance/wyner/network

go run ./cmd/wzlab train "${clips[@]}" -o $weights/clean.json --rounds 18 --samples 1500000
go run ./cmd/wzlab train "${clips[@]}" -o $weights/wide.json --rounds 18 --samples 1500000 --wide
go run ./cmd/wzlab train "${clips[@]}" -o $weights/repair.json --rounds 12 --samples 1500000 --repair
