#!/usr/bin/env bash
# Builds an archive of the commands for each platform, and their checksums.
#
#   scripts/release.sh VERSION [FOLDER [OS/ARCH...]]
#
# FOLDER is dist by default. Windows archives need zip.
set -euo pipefail
version=${1:?give a version, such as v1.0.0}
[[ $version =~ ^[0-9A-Za-z.+-]+$ ]] || { echo "the version may have only letters, digits, '.', '+' and '-'" >&2; exit 2; }
mkdir -p -- "${2:-dist}"
out=$(cd -- "${2:-dist}" && pwd)
platforms=("${@:3}")
[ $# -gt 2 ] || platforms=({linux,darwin,windows}/{amd64,arm64})
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

for platform in "${platforms[@]}"; do
  export CGO_ENABLED=0 GOOS=${platform%/*} GOARCH=${platform#*/}
  name=wz-$version-$GOOS-$GOARCH
  go build -trimpath -ldflags "-s -w -X $(go list -m)/internal/cli.version=$version" -o "$work/$name/" ./cmd/...
  cp -R README.md LICENSE docs "$work/$name/"
  # The licences of the libraries that are linked in ask to go with them.
  go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/... | sort -u |
    while read -r module dir; do
      printf '==== %s\n\n' "$module"
      find "$dir" -maxdepth 1 -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' \) -exec cat {} +
    done >"$work/$name/THIRD-PARTY.txt"
  if [ "$GOOS" = windows ]; then
    (cd "$work" && zip -qr "$name.zip" "$name")
  else
    tar -C "$work" -czf "$work/$name.tar.gz" "$name"
  fi
  rm -r "${work:?}/$name"
done
(cd "$work" && shasum -a 256 wz-* | tee "$out/wz-$version-sha256.txt")
mv "$work"/wz-* "$out/"
