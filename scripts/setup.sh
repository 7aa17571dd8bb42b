#!/usr/bin/env bash
# Installs what is missing of Coq, OCaml and the Python packages. With --tests, also what the whole
# suite needs, and with --core-tests what `make test-core` does. Where it may not install, it prints
# the command that would and stops.
#
# A missing Coq comes from the first of apt, Homebrew and opam that there is, or from the one that
# PACKAGES names. What an installed Coq lacks comes from where that Coq came from.
#
# macOS has bash 3.2, in which `set -u` refuses an empty array.
set -eo pipefail
cd "$(dirname "$0")/.."

[[ -z $COQBIN ]] || PATH=$COQBIN:$PATH
apt_packages=() brew_packages=() opam_packages=() elsewhere=()
# Coq's libraries are in this repository, which a stock opam does not have.
released=(rocq-released https://rocq-prover.org/opam/released) needs_released=

has() { command -v "$1" >/dev/null 2>&1; }

fail() {
    printf '%s\n' "$@" >&2
    exit 2
}

# Whichever of rocq and coqc is first on the path, or else in opam's switch.
first_coq() {
    local folder name
    while IFS= read -r -d: folder; do
        for name in rocq coqc; do
            [[ ! -x $folder/$name ]] || { echo "$folder/$name" && return; }
        done
    done <<<"$PATH:${opam_bin:-/none}:"
}

first_python() {
    local name
    for name in ${PYTHON:-python3 python3.14 python3.13 python3.12 python3.11}; do
        ! "$name" -c 'import sys, ensurepip; sys.exit(sys.version_info < (3, 11))' 2>/dev/null ||
            { echo "$name" && return; }
    done
}

# Each takes a package's names in apt, Homebrew and opam. A dash says that one has no such package.
from() {
    case $1 in
    apt) apt_packages+=($2) ;;
    brew) [[ $3 == - ]] && elsewhere+=("$2") || brew_packages+=("$3") ;;
    opam) [[ $4 == - ]] && elsewhere+=("$2") || opam_packages+=("$4") ;;
    *) elsewhere+=("${4/#-/$2}") ;;
    esac
}
system_needs() { from "$system" "$1" "$2" -; }
coq_needs() { from "$origin" "$@"; }
library_needs() { coq_needs "$@" && needs_released=1; }

# Coq is asked, since a library may come through a path variable, as under Nix.
coq_loads() {
    [[ -n $coq ]] && "${repl[@]}" -q -batch -rfrom "$1" "$2" >/dev/null 2>&1
}

check_ocaml() {
    case $1 in
    4.0[0-9].* | 4.10.*)
        fail "$2 OCaml $1, and the plugin needs OCaml 4.11 or later." \
            "Install a Coq that was built with one. With opam, start with: opam switch create proofs 4.14.2"
        ;;
    esac
}

find_coq() {
    coq=$(first_coq) name=coq runtime=coq-core stdlib=Coq
    if [[ -z $coq ]]; then
        origin=${PACKAGES:-$system}
        [[ $origin != none || -z $opam_bin ]] || origin=opam
        [[ $origin == apt ]] || name=rocq runtime=rocq-runtime
        coq_needs "coq ocaml-findlib libcoq-core-ocaml-dev" rocq rocq-prover
        # Left alone, opam would build an old Rocq with the switch's old compiler.
        [[ $origin != opam ]] || check_ocaml "$("$opam_bin/ocamlopt" -version 2>/dev/null)" "opam's switch has"
        return
    fi
    local compile=("$coq") where kernel
    repl=("${coq%/*}/coqtop")
    if [[ $coq == */rocq ]]; then
        name=rocq runtime=rocq-runtime stdlib=Stdlib compile=("$coq" compile) repl=("$coq" repl)
    fi
    if [[ ${coq%/*} -ef $opam_bin ]]; then
        origin=opam
    elif [[ $system == brew && ${coq%/*} -ef $(brew --prefix)/bin ]]; then
        origin=brew
    elif [[ $system == apt && ${coq%/*} -ef /usr/bin ]]; then
        origin=apt
    else
        origin=none
    fi
    where=$("${compile[@]}" -where) version=$("${compile[@]}" -print-version)
    check_ocaml "${version##* }" "$coq was built with"
    [[ $where != */nix/store/* ]] || origin=nix
    export PATH=${coq%/*}:$PATH OCAMLPATH=$where/..${OCAMLPATH:+:$OCAMLPATH}
    has ocamlfind || coq_needs ocaml-findlib ocaml-findlib ocamlfind
    [[ $origin != nix ]] || has ocamlopt || elsewhere+=(ocamlopt)
    kernel=$(ocamlfind query $runtime.kernel 2>/dev/null) || true
    [[ -f $kernel/names.cmx ]] || coq_needs libcoq-core-ocaml-dev rocq ${runtime%-core}
    coq_loads $stdlib Bool.Bool || coq_needs libcoq-stdlib rocq $name-stdlib
}

find_missing() {
    find_coq
    has gcc || has cc || system_needs "gcc libc6-dev" -
    [[ -x .venv/bin/pip || -n $(first_python) ]] || system_needs "python3 python3-venv" python@3.13
    [[ $1 == --tests || $1 == --core-tests ]] || return 0
    # In opam, Rocq comes without the server that editors talk to.
    [[ $origin != opam || -x $opam_bin/coqidetop || -x $opam_bin/coqidetop.opt ]] || opam_packages+=(coqide-server)
    [[ $1 == --tests ]] || return 0
    coq_loads Hammer Hammer || library_needs libcoq-hammer - coq-hammer
    coq_loads Equations Equations || library_needs libcoq-equations - $name-equations
    coq_loads mathcomp ssreflect || library_needs libcoq-mathcomp-ssreflect math-comp $name-mathcomp-ssreflect
    has dune || system_needs ocaml-dune dune
    has pgbouncer || [[ -x /usr/sbin/pgbouncer ]] || system_needs pgbouncer pgbouncer
    has docker-compose || system_needs docker-compose docker-compose
    has eprover || system_needs eprover eprover
    has chromium || has chromium-browser || has google-chrome || system_needs chromium -
    has ocamlformat || ! grep -qs '^13' /etc/debian_version || system_needs ocamlformat -
    has git || system_needs git git
    has patch || system_needs patch -
    has make || system_needs make make
}

could_not() {
    fail "Some packages are missing. Run this, then try again:" "  $*"
}

install_with_apt() {
    local as_root=() line="sudo apt-get update && sudo apt-get install $*"
    # This never waits for a password. Unlike `sudo -n` it passes if the user's own is empty, as in
    # the official images of Coq.
    [[ $(id -u) == 0 ]] || as_root=(sudo -S -p '')
    "${as_root[@]}" true </dev/null 2>/dev/null || could_not "$line"
    echo "Installing $*"
    "${as_root[@]}" apt-get update -qq </dev/null ||
        echo "apt-get update failed; using the lists at hand." >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "$@" </dev/null || could_not "$line"
    if [[ " $* " == *" pgbouncer "* ]]; then
        # The tests start a PgBouncer of their own, so the service that came with it is not needed.
        "${as_root[@]}" sh -c 'service pgbouncer stop; update-rc.d pgbouncer disable' </dev/null >/dev/null 2>&1 ||
            echo "The pgbouncer service could not be turned off. The tests do not use it." >&2
    fi
}

install_with_opam() {
    # Naming the version that is there keeps opam from changing it to suit a library.
    [[ -z $coq ]] || set -- "${runtime%-core}.${version%% *}" "$@"
    if [[ -n $needs_released && $(opam repository list --safe 2>/dev/null) != */opam/released* ]]; then
        echo "Adding the repository ${released[0]} to opam's current switch"
        opam repository add --yes "${released[@]}" || could_not opam repository add "${released[@]}"
    fi
    echo "Installing $*"
    opam install --yes "$@" || could_not opam install "$@"
}

install_python_packages() {
    if [[ ! -x .venv/bin/pip ]]; then
        local python
        python=$(first_python)
        [[ -n $python ]] || fail "There is no Python 3.11 or newer. Name one: make PYTHON=python3.11 ..."
        "$python" -m venv .venv
    fi
    if ! cmp -s pyproject.toml .venv/installed-pyproject.toml; then
        echo "Installing the Python packages in .venv"
        .venv/bin/python -m pip install --quiet --disable-pip-version-check -e '.[dev]'
        cp pyproject.toml .venv/installed-pyproject.toml
    fi
}

case $PACKAGES in
"" | apt | brew | opam) ;;
*) fail "PACKAGES is $PACKAGES. Choose apt, brew or opam, or leave it unset." ;;
esac
opam_bin=$(opam var --safe bin 2>/dev/null) || opam_bin=
system=none
! has brew || system=brew
! has apt-get || [[ $PACKAGES == brew ]] || system=apt

find_missing "$@"
if ((${#elsewhere[@]})) && [[ $origin == nix ]]; then
    package=$([[ -x ${coq%/*}/coqc ]] && echo coq || echo rocq-core)
    IFS='.+~ ' read -r major minor _ <<<"$version"
    package+=_${major}_$minor library=
    [[ $name == coq ]] || library=" rocqPackages_${major}_$minor.stdlib"
    fail "These are missing, and cannot be installed from here: ${elsewhere[*]}" \
        "This Coq is from Nix, which leaves its OCaml out. \`make demo\` needs Python and this shell:" \
        "  nix-shell -p $package $package.ocamlPackages.ocaml $package.ocamlPackages.findlib$library"
elif ((${#elsewhere[@]})); then
    fail "These are missing, and cannot be installed from here: ${elsewhere[*]}" \
        "Install them as you did your other tools. \`make demo\` and \`make test-core\` need only Coq," \
        "its OCaml files, a C compiler and Python. With opam, Coq is: opam install rocq-prover"
fi
((${#apt_packages[@]} == 0)) || install_with_apt "${apt_packages[@]}"
((${#brew_packages[@]} == 0)) || brew install "${brew_packages[@]}" || could_not brew install "${brew_packages[@]}"
((${#opam_packages[@]} == 0)) || install_with_opam "${opam_packages[@]}"
install_python_packages
