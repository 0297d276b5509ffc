#!/usr/bin/env bash
# Builds the release archives and their checksums in dist/. Needs Go, tar and zip.
#
# usage: cmd/talstream/release.sh [VERSION [OS/ARCH ...]]     (by default, git describe and all six)
set -euo pipefail
cd "$(dirname "$0")/../.."

version=${1:-$(git describe --tags --always --dirty)}
targets=("${@:2}")
[[ $# -gt 1 ]] || targets=({linux,darwin,windows}/{amd64,arm64})
dist=$PWD/dist
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

build() {
	CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.version=$version" -o "$1" ./cmd/talstream
}

# The binaries hold other modules' code, whose licences ask to be passed on.
licences() {
	{
		echo "Go $(go env GOROOT)"
		go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/talstream | sort -u
	} | while read -r module folder; do
		printf '\n==== %s ====\n\n' "$module"
		cat "$folder"/LICENSE*
	done
}

common=$work/common
mkdir -p "$common"/{completions,man,testdata}
cp -R README.md LICENSE docs "$common"
cp -R testdata/example "$common/testdata"
licences >"$common/LICENSE-dependencies"
build "$work/talstream"
"$work/talstream" --man >"$common/man/talstream.1"
"$work/talstream" --completion bash >"$common/completions/talstream.bash"
"$work/talstream" --completion zsh >"$common/completions/_talstream"
"$work/talstream" --completion fish >"$common/completions/talstream.fish"

rm -rf "$dist"
mkdir "$dist"
for target in "${targets[@]}"; do
	name=talstream-$version-${target/\//-}
	cp -R "$common" "$work/$name"
	GOOS=${target%/*} GOARCH=${target#*/} build "$work/$name/"
	if [[ $target == windows/* ]]; then
		(cd "$work" && zip -qr "$dist/$name.zip" "$name")
	else
		tar -C "$work" -czf "$dist/$name.tar.gz" "$name"
	fi
done

cd "$dist"
sum=(sha256sum)
command -v sha256sum >/dev/null || sum=(shasum -a 256)
"${sum[@]}" talstream-* | tee SHA256SUMS
