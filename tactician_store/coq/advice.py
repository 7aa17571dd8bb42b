"""What to tell a user whose Coq lacks what the plugin is built with."""

import re

from tactician_store.coq.installation import INSTALL, Coq
from tactician_store.coq.ocaml import OCaml

OLDEST_OCAML = (4, 11)  # Coq up to Rocq 9.0 can itself be built with 4.09


def how_to_install(coq: Coq) -> str:
    """Nix's Coq comes without a compiler, and no other manager's would match it."""
    program = (coq.bin / "coqc" if (coq.bin / "coqc").exists() else coq.bin / "rocq").resolve()
    if not any("/nix/store/" in str(path) for path in (program, coq.root)):
        return INSTALL
    major, minor = coq.release
    package = f"{'coq' if program.name != 'rocq' else 'rocq-core'}_{major}_{minor}"
    library = f" rocqPackages_{major}_{minor}.stdlib" if coq.is_rocq else ""
    return (
        "This Coq is from Nix, which leaves its OCaml out. Add these packages to your shell, from "
        "the nixpkgs that Coq came from, and run the command there:\n"
        f"nix-shell -p {package} {package}.ocamlPackages.ocaml {package}.ocamlPackages.findlib"
        f"{library}"
    )


def too_old(coq: Coq, ocaml: OCaml) -> str | None:
    """What to say if the OCaml that built Coq cannot build the plugin."""
    found = re.match(r"(\d+)\.(\d+)", ocaml.wanted)
    if not found or (int(found[1]), int(found[2])) >= OLDEST_OCAML:
        return None
    return (
        f"{coq} was built with OCaml {ocaml.wanted}, and the plugin needs OCaml "
        f"{OLDEST_OCAML[0]}.{OLDEST_OCAML[1]} or later. Install a Coq that was built with one. "
        "With opam: opam switch create proofs 4.14.2 && opam install "
        f"{'rocq-prover rocq-core' if coq.is_rocq else 'coq'}.{coq.version}"
    )
