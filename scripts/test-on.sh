#!/usr/bin/env bash
# Runs `make test` on another version of Coq, in a Debian root that is kept for the next time.
set -euo pipefail
cd "$(dirname "$0")/.."

fail() {
    printf '%s\n' "$@" >&2
    exit 2
}

case ${1:-} in
8.16) suite=bookworm ;;
8.20) suite=trixie ;;
*) fail "Stable Debians have Coq 8.16 and 8.20, as in: make test-on COQ=8.20" \
    "For another version, put it first on the PATH or name it in COQBIN, and run: make test" ;;
esac
root=${DEBIAN_ROOT:-${XDG_CACHE_HOME:-$HOME/.cache}/tactician-store/roots/$suite}
((EUID == 0)) || fail "Only root may make and enter a Debian root. Run: sudo make test-on COQ=$1"

if [[ ! -e $root/etc/debian_version ]]; then
    [[ ! -e $root ]] || fail "$root exists and is no Debian root. Name another in DEBIAN_ROOT."
    command -v debootstrap >/dev/null || fail "debootstrap is missing. Run: apt-get install debootstrap"
    echo "Making a Debian $suite root in $root"
    mkdir -p "$(dirname "$root")"
    fresh=$(mktemp -d "$root.XXXXXX")
    chmod 755 "$fresh"
    debootstrap --variant=minbase --include=make,ca-certificates "$suite" "$fresh" >"$fresh.log" ||
        fail "debootstrap failed. See $fresh.log, and delete $fresh."
    rm "$fresh.log"
    mv "$fresh" "$root"
fi

# The root reaches the network as this machine does.
cp -L /etc/resolv.conf /etc/hosts "$root/etc/"
trusted=()
if [[ -f /etc/ssl/certs/ca-certificates.crt ]]; then
    cp -L /etc/ssl/certs/ca-certificates.crt "$root/etc/host-certificates.crt"
    trusted=(PIP_CERT=/etc/host-certificates.crt)
fi

# A copy, so that the root's Python packages and the checkout's stay apart.
mkdir -p "$root/project"
find "$root/project" -mindepth 1 -maxdepth 1 ! -name .venv -exec rm -rf {} +
tar -c --exclude=./.venv --exclude=./build --exclude='./.*_cache' . |
    tar -x --no-same-owner -C "$root/project"

# Its mounts and processes end with the tests.
exec unshare --mount --pid --fork --kill-child sh -ec '
    mount -t proc proc "$1/proc"
    mount --rbind /dev "$1/dev"
    mount --rbind /sys "$1/sys"
    chroot "$@"' sh "$root" env -i HOME=/root LANG=C.UTF-8 TERM="${TERM:-dumb}" \
    PATH=/usr/sbin:/usr/bin:/sbin:/bin PYTEST_ADDOPTS="${PYTEST_ADDOPTS:-}" "${trusted[@]}" \
    make -C /project test
