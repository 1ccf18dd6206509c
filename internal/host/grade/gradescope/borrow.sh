#!/bin/bash
# Usage: borrow.sh DIR PACKAGE [PROGRAM]
#
# Unpacks a package of a newer release of this system into DIR/borrowed, with all
# that it needs, down to the C library, and makes DIR/bin/PROGRAM run it from
# there. Ubuntu 22.04's own Go and QEMU are too old, and to upgrade the system
# could break Gradescope's harness. The packages come from the usual mirror, and
# apt checks their signatures.
set -euo pipefail

unpack() {
	local suite components mirror deb
	. /etc/os-release
	case $ID in
	ubuntu) suite=noble components='main universe' ;;
	debian) suite=trixie components=main ;;
	*) echo "cannot get $1 on $ID; use Ubuntu or Debian" >&2; return 1 ;;
	esac
	mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' "Release: $VERSION_CODENAME" 'Component: main' | sed -n 1p)
	mkdir -p apt/lists/partial apt/archives/partial apt/none borrowed
	echo "deb $mirror $suite $components" >apt/sources.list
	: >apt/status
	local apt=(apt-get -qy -o "Dir::State=$PWD/apt" -o "Dir::State::status=$PWD/apt/status" -o "Dir::Cache=$PWD/apt"
		-o "Dir::Etc::SourceList=$PWD/apt/sources.list" -o "Dir::Etc::SourceParts=$PWD/apt/none")
	"${apt[@]}" update
	# Newer releases have moved RISC-V to a package of its own.
	if [ "$1" = qemu-system-misc ] && "${apt[@]}" --simulate install qemu-system-riscv >/dev/null 2>&1; then
		set -- qemu-system-riscv
	fi
	"${apt[@]}" install --download-only --no-install-recommends "$1" libc6
	for deb in apt/archives/*.deb; do
		dpkg-deb --extract "$deb" borrowed
	done
	rm -r apt
}

# Nothing here has merged lib into usr/lib, and a package may use either.
wrap() {
	local triplet libraries loaders
	triplet=$(uname -m)-linux-gnu
	libraries=("$PWD/borrowed/usr/lib/$triplet" "$PWD/borrowed/lib/$triplet")
	shopt -s nullglob
	loaders=("${libraries[0]}"/ld-linux*.so.? "${libraries[1]}"/ld-linux*.so.?)
	mkdir -p bin
	printf '#!/bin/bash\nexec %q --library-path %q %q "$@"\n' "${loaders[0]}" "${libraries[0]}:${libraries[1]}" \
		"$PWD/borrowed/usr/bin/$1" >"bin/$1"
	chmod +x "bin/$1"
}

mkdir -p "$1"
cd "$1"
program=${3-}
[ -f "borrowed/.has-$2" ] || { unpack "$2"; touch "borrowed/.has-$2"; }
[ -z "$program" ] || wrap "$program"
