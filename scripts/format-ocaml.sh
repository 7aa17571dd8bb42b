#!/usr/bin/env bash
# Formats the plugin with ocamlformat, or with --check, fails if that would change it.
# Debian 12 has no ocamlformat, so the Debian 13 root of `make test-on COQ=8.20` may lend its own.
set -euo pipefail
cd "$(dirname "$0")/../coq_plugin"

wanted=$(sed -n 's/^version = //p' .ocamlformat)
root=${DEBIAN_ROOT:-${XDG_CACHE_HOME:-$HOME/.cache}/tactician-store/roots/trixie}
if [[ $(ocamlformat --version 2>/dev/null) == "$wanted" ]]; then
    format=(ocamlformat)
elif [[ $(chroot "$root" ocamlformat --version 2>/dev/null) == "$wanted" ]]; then
    format=(chroot "$root" ocamlformat)
else
    echo "ocamlformat $wanted is missing. Run: opam install ocamlformat.$wanted" >&2
    exit 3
fi
# The root cannot see .ocamlformat, so its settings are given as options.
options=($(sed -n '/^version/!s/^\(.*\) = /--\1=/p' .ocamlformat))

status=0
for file in */*.ml */*.mli compat/*/*.ml ../tests/properties/*.ml; do
    formatted=$("${format[@]}" --enable-outside-detected-project "${options[@]}" --name "$file" - <"$file")
    if [[ ${1:-} != --check ]]; then
        [[ $formatted == "$(<"$file")" ]] || printf '%s\n' "$formatted" >"$file"
    elif [[ $formatted != "$(<"$file")" ]]; then
        echo "coq_plugin/$file is not formatted. Run: bash scripts/format-ocaml.sh" >&2
        status=1
    fi
done
exit $status
