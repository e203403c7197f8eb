#!/usr/bin/env bash
# Builds an archive for each platform, and their checksums, into dist/ or $DIST.
# Usage: scripts/release.sh VERSION [OS/ARCH ...]
set -euo pipefail
cd "$(dirname "$0")/.."

if [[ ! ${1:-} =~ ^v[0-9]+\.[0-9]+\.[0-9]+(-[0-9A-Za-z.]+)?$ ]]; then
  echo "usage: scripts/release.sh VERSION [OS/ARCH ...], with a version such as v1.2.3" >&2
  exit 2
fi
version=$1
shift
[ $# -gt 0 ] || set -- {linux,darwin,windows}/{amd64,arm64}

mkdir -p "${DIST:=dist}"
dist=$(cd "$DIST" && pwd)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

archives=()
for platform in "$@"; do
  name="jointlot_${version}_${platform/\//_}"
  mkdir "$stage/$name"
  CGO_ENABLED=0 GOOS=${platform%/*} GOARCH=${platform#*/} \
    go build -trimpath -ldflags "-s -w -X main.release=$version" -o "$stage/$name/" ./cmd/jointlot
  cp -R README.md CONTRIBUTING.md LICENSE docs examples "$stage/$name"
  rm "$stage/$name"/examples/*.go
  # git writes both kinds of archive, so the script needs neither zip nor one kind of tar.
  archive=$name.$([[ $platform == windows/* ]] && echo zip || echo tar.gz)
  (cd "$stage/$name" && git init -q && git -c core.autocrlf=false add --force . &&
    git -c tar.umask=022 archive --prefix="$name/" -o "$dist/$archive" "$(git write-tree)")
  archives+=("$archive")
done

cd "$dist"
if command -v sha256sum >/dev/null; then sha256sum "${archives[@]}"; else shasum -a 256 "${archives[@]}"; fi |
  tee "jointlot_${version}_checksums.txt"
