#!/usr/bin/env bash
# Installs what is missing of Coq, OCaml and the Python packages. With --tests, also what the tests
# need. Where it may not install, it prints the command that would and stops.
set -euo pipefail
cd "$(dirname "$0")/.."

python=${PYTHON:-python3}
[[ -z ${COQBIN:-} ]] || PATH=$COQBIN:$PATH
apt_packages=()
opam_packages=()

has() { command -v "$1" >/dev/null 2>&1; }

fail() {
    printf '%s\n' "$@" >&2
    exit 2
}

# Whichever of rocq and coqc is first on the path.
first_coq() {
    local folder name
    while IFS= read -r -d: folder; do
        for name in rocq coqc; do
            [[ ! -x $folder/$name ]] || { echo "$folder/$name" && return; }
        done
    done <<<"$PATH:"
}

find_missing() {
    local coq where=/none own_coq=false runtime=coq-core compile=()
    apt_packages=() opam_packages=()
    coq=$(first_coq)
    [[ $coq != */rocq ]] || runtime=rocq-runtime compile=(compile)
    if [[ -z $coq ]]; then
        apt_packages+=(coq)
    else
        where=$("$coq" "${compile[@]}" -where)
        # Debian's Coq libraries are of no use to a Coq that was installed another way.
        [[ ${coq%/*} -ef /usr/bin ]] || own_coq=true
    fi
    coq_needs() { # the opam package, then Debian's
        if $own_coq; then opam_packages+=("$1"); else apt_packages+=("${@:2}"); fi
    }

    has ocamlfind || coq_needs ocamlfind ocaml-findlib
    local kernel
    kernel=$(OCAMLPATH=$where/..:${OCAMLPATH:-} ocamlfind query $runtime.kernel 2>/dev/null) || true
    [[ -f $kernel/names.cmx ]] || coq_needs $runtime libcoq-core-ocaml-dev
    [[ $runtime == coq-core || -d $where/user-contrib/Stdlib ]] || coq_needs rocq-stdlib libcoq-stdlib
    has gcc || has cc || apt_packages+=(gcc libc6-dev)
    if [[ ! -x .venv/bin/pip ]] && ! "$python" -c 'import ensurepip' 2>/dev/null; then
        apt_packages+=(python3 python3-venv)
    fi

    if [[ ${1:-} == --tests ]]; then
        [[ -d $where/user-contrib/Hammer/Plugin ]] || coq_needs coq-hammer libcoq-hammer
        [[ -d $where/user-contrib/Equations ]] || coq_needs ${runtime%-*}-equations libcoq-equations
        [[ -d $where/user-contrib/mathcomp ]] ||
            coq_needs ${runtime%-*}-mathcomp-ssreflect libcoq-mathcomp-ssreflect
        has dune || apt_packages+=(ocaml-dune)
        has pgbouncer || [[ -x /usr/sbin/pgbouncer ]] || apt_packages+=(pgbouncer)
        has docker-compose || apt_packages+=(docker-compose)
        has eprover || apt_packages+=(eprover)
        has chromium || has chromium-browser || has google-chrome || apt_packages+=(chromium)
        has ocamlformat || ! grep -qs '^13' /etc/debian_version || apt_packages+=(ocamlformat)
        has git || apt_packages+=(git)
        has make || apt_packages+=(make)
    fi
}

install_system_packages() {
    local as_root=()
    local line="sudo apt-get update && sudo apt-get install ${apt_packages[*]}"
    if ! has apt-get; then
        fail "These Debian packages are missing, and there is no apt-get: ${apt_packages[*]}" \
            "Install the like with your package manager. For Coq: opam install rocq-prover"
    elif ((EUID != 0)); then
        sudo -n true 2>/dev/null || fail "Some packages are missing. Run this, then try again:" "  $line"
        as_root=(sudo -n)
    fi
    echo "Installing ${apt_packages[*]}"
    "${as_root[@]}" apt-get update -qq || echo "apt-get update failed; using the lists at hand." >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${apt_packages[@]}" ||
        fail "The packages could not be installed. Run this, then try again:" "  $line"
    if [[ " ${apt_packages[*]} " == *" pgbouncer "* ]]; then
        # The tests start a PgBouncer of their own, so the service that came with it is not needed.
        "${as_root[@]}" sh -c 'service pgbouncer stop; update-rc.d pgbouncer disable' >/dev/null 2>&1 ||
            echo "The pgbouncer service could not be turned off. The tests do not use it." >&2
    fi
}

install_python_packages() {
    if [[ ! -x .venv/bin/pip ]]; then
        "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
            fail "$python is older than 3.11. Name a newer one: make PYTHON=python3.11 ..."
        "$python" -m venv .venv
    fi
    if ! cmp -s pyproject.toml .venv/installed-pyproject.toml; then
        echo "Installing the Python packages in .venv"
        .venv/bin/python -m pip install --quiet --disable-pip-version-check -e '.[dev]'
        cp pyproject.toml .venv/installed-pyproject.toml
    fi
}

find_missing "$@"
if ((${#opam_packages[@]})); then
    fail "Some packages for your Coq are missing. Run this, then try again:" \
        "  opam install ${opam_packages[*]}"
fi
if ((${#apt_packages[@]})); then
    install_system_packages
fi
install_python_packages
