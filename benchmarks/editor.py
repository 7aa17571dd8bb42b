"""How long the quick answers of `Suggest` take in coqtop, on the store as it is.

    python benchmarks/editor.py

Each lemma is asked about before its first step, and again before each of the others.
"""

import os
import statistics
import subprocess
import time

from tactician_store import coq_environment
from tactician_store.coq.installation import find_coq

ROUNDS = 3
STEPS = ("intros.", "pose proof I.", "simpl.")
LEMMAS = (
    "forall (l m : list nat), length (rev l ++ m) = length m + length l",
    "forall a b c : nat, a <= b -> a + c <= b + c",
    "forall (A : Type) (x : A) l, In x (rev l) -> In x l",
    "forall a b : Z, (0 < b -> a mod b < b)%Z",
    "forall a b : bool, negb (a && b) = negb a || negb b",
    "forall (f : nat -> nat) l m, map f (l ++ m) = map f l ++ map f m",
    "forall a b : nat, Nat.max a b = Nat.max b a",
    "forall (P : nat -> Prop) l, Forall P l -> Forall P (tl l)",
    "forall a : Z, (Z.abs a * Z.abs a = a * a)%Z",
    "forall n (l : list nat), length (firstn n l) <= n",
)


def main() -> None:
    coq = subprocess.Popen(
        [*find_coq().command("coqtop"), "-q", "-emacs"],
        env=os.environ | coq_environment(),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        bufsize=0,
    )

    def ask(sentence: str) -> float:
        assert coq.stdin and coq.stdout
        began, said = time.perf_counter(), b""
        coq.stdin.write(f"{sentence}\n".encode())
        while b"</prompt>" not in said and coq.poll() is None:
            said += coq.stdout.read(1 << 16)
        if b"Error" in said or (sentence == "Suggest 0." and b" 1. " not in said):
            raise SystemExit(said.decode())
        return 1000 * (time.perf_counter() - began)

    for sentence in ("", "From TacticianStore Require Import Tactics."):
        ask(sentence)
    ask("Require Import Bool List Arith ZArith Lia.")
    firsts, others = [], []
    for number, lemma in enumerate(LEMMAS * ROUNDS):
        ask(f"Lemma lemma_{number} : {lemma}.")
        firsts.append(ask("Suggest 0."))
        for step in STEPS:
            ask(step)
            others.append(ask("Suggest 0."))
        ask("Admitted.")
        for sentence in (f"Lemma between_{number} : True.", "exact I.", "Qed."):
            ask(sentence)
    coq.communicate()
    print(f"first of all: {firsts[0]:.0f} ms")
    for name, times in (("first in a lemma", firsts[1:]), ("others", others)):
        print(f"{name}: median {statistics.median(times):.0f} ms, longest {max(times):.0f} ms")
    every = [*firsts, *others]
    print(f"95th percentile of all {len(every)}: {statistics.quantiles(every, n=20)[-1]:.0f} ms")


if __name__ == "__main__":
    main()
