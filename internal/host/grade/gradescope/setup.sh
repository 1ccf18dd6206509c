#!/bin/bash
# Gradescope runs this once, with a network, to build the autograder's image. It
# leaves Go, QEMU, pvos and warm caches in /autograder/tools.
set -euo pipefail

root=${AUTOGRADER:-/autograder}
tools=$root/tools
mkdir -p "$tools/bin"
cd "$tools"

borrow() { bash "$root/source/borrow.sh" "$tools" "$@"; }

# Scores and replay tokens hold for one release of Go: the one that made this
# zip. Any go command since 1.21 can fetch it, and checks its checksum.
release=$(cat "$root/source/go-release")
export GOMODCACHE=${GOMODCACHE:-$tools/modules} GOCACHE=${GOCACHE:-$tools/go-cache} GOTOOLCHAIN=$release
go=go
if [ "$(go env GOVERSION 2>/dev/null)" != "$release" ]; then
	[ -s /etc/ssl/certs/ca-certificates.crt ] || { apt-get update -q && apt-get install -qy ca-certificates; }
	borrow golang-go
	go=$tools/borrowed/usr/bin/go
fi
goroot=$("$go" env GOROOT)

{
	printf 'export %s=%q\n' GOMODCACHE "$GOMODCACHE" GOCACHE "$GOCACHE" PVOS_CACHE "$tools/pvos-cache" GOTOOLCHAIN local
	printf 'export PATH=%q:"$PATH"\n' "$tools/bin:$goroot/bin"
} >env
. ./env
CGO_ENABLED=0 go build -C "$root/source/pvos" -buildvcs=false -o "$tools/bin/pvos" ./cmd/pvos

if ! pvos doctor; then
	echo 'setup.sh: getting a newer QEMU'
	borrow qemu-system-misc qemu-system-riscv64
	pvos doctor
fi

# Grading the starter shows that all is in place, and compiles all but a
# student's files ahead of time.
rm -rf trial
pvos grade -each -lab "$root/source/lab" -o trial "$root/source/lab/starter"
