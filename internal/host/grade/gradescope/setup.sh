#!/bin/bash
# Gradescope runs this once, with a network, to build the autograder's image. It
# leaves Go, QEMU, pvos and warm caches in /autograder/tools.
set -euo pipefail

root=${AUTOGRADER:-/autograder}
tools=$root/tools
mkdir -p "$tools/bin"
cd "$tools"

# borrow PACKAGE unpacks a package of a newer release of this system into
# tools/borrowed, with all that it needs, down to the C library. Ubuntu 22.04's
# own Go and QEMU are too old, and to upgrade the system could break Gradescope's
# harness. The packages come from the usual mirror, and apt checks their signatures.
borrow() {
	local suite components mirror deb
	. /etc/os-release
	case $ID in
	ubuntu) suite=noble components='main universe' ;;
	debian) suite=trixie components=main ;;
	*) echo "setup.sh cannot get $1 on $ID; choose an Ubuntu base image" >&2; return 1 ;;
	esac
	mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' "Release: $VERSION_CODENAME" 'Component: main' | sed -n 1p)
	mkdir -p apt/lists/partial apt/archives/partial apt/none borrowed
	echo "deb $mirror $suite $components" >apt/sources.list
	: >apt/status
	local apt=(apt-get -qy -o "Dir::State=$tools/apt" -o "Dir::State::status=$tools/apt/status" -o "Dir::Cache=$tools/apt"
		-o "Dir::Etc::SourceList=$tools/apt/sources.list" -o "Dir::Etc::SourceParts=$tools/apt/none")
	"${apt[@]}" update
	"${apt[@]}" install --download-only --no-install-recommends "$1" libc6
	for deb in apt/archives/*.deb; do
		dpkg-deb --extract "$deb" borrowed
	done
	rm -r apt
}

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
	borrow qemu-system-misc
	libraries=$tools/borrowed/usr/lib/$(uname -m)-linux-gnu
	printf '#!/bin/bash\nexec %q --library-path %q %q "$@"\n' "$libraries"/ld-linux*.so.? "$libraries" \
		"$tools/borrowed/usr/bin/qemu-system-riscv64" >bin/qemu-system-riscv64
	chmod +x bin/qemu-system-riscv64
	pvos doctor
fi

# Grading the starter shows that all is in place, and compiles all but a
# student's files ahead of time.
rm -rf trial
pvos grade -each -lab "$root/source/lab" -o trial "$root/source/lab/starter"
