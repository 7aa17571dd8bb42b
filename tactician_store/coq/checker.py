"""Whether a proof of a search's goal counts, and what it may not rest on."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from tactician_store.coq import protocol
from tactician_store.coq.link import SearchLink
from tactician_store.coq.verdict import Refused, Verdict, decode_verdict


class Checker:
    """`barred` is as for `bar`, which adds to it, so that later searches can start with it."""

    def __init__(self, link: SearchLink, barred: dict[str, str]) -> None:
        self._link, self._ask, self.barred = link, link.ask, barred
        self.bar(barred)

    def script(
        self,
        script: str,
        endings: Sequence[str] = ("Qed.",),
        *,
        commands: int = 0,
        audit: bool = False,
    ) -> Verdict:
        """Check a script as the open lemma's whole proof, with the first ending that Coq accepts.

        All of its sentences but `commands` must be tactics, bullets or braces. `audit` has its
        assumptions looked up.
        """
        seconds = self._link.seconds_left()
        return self._verdict(protocol.CheckScript(script, seconds, audit, commands, endings))

    def tactic(self, tactic: str, *, audit: bool = False) -> Verdict:
        """Check a tactic as the proof of the root's one goal."""
        return self._verdict(protocol.CheckTactic(tactic, self._link.seconds_left(), audit))

    @contextmanager
    def forbidding(self, variables: Collection[str]) -> Iterator[None]:
        """Meanwhile, refuse proofs that use these section variables."""
        if variables:
            self._ask(protocol.Forbid(list(variables)))
        yield
        if variables:
            self._ask(protocol.Forbid([]))

    def bar(self, reasons: Mapping[str, str]) -> None:
        """From now on, no proof may rest on these lemmas. Each reason goes on from "which"."""
        if reasons:
            self._ask(protocol.Bar(list(reasons), list(reasons.values())))
            self.barred.update(reasons)

    def beneath(self, lemmas: Collection[str], names: Collection[str]) -> list[str]:
        """Those of some admitted lemmas that any of the names stands for or rests on."""
        return list(self._ask(protocol.Beneath(list(lemmas), list(names)))) if lemmas else []

    def false_lemmas(self, names: Iterable[str], effort: float) -> dict[str, dict[str, str]]:
        """A counterexample to each axiom or admitted lemma among some names, by its full name."""
        asked = (protocol.RefuteLemma(x, effort, self._link.seconds_left()) for x in names)
        return {name: dict(values) for name, values in filter(None, map(self._ask, asked))}

    def _verdict(self, request: protocol.CheckScript | protocol.CheckTactic) -> Verdict:
        return decode_verdict(self._ask(request)) if request.seconds > 0 else Refused("out of time")
