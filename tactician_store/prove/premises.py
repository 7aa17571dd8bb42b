"""The lemmas above a proof on which it may not rest."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from tactician_store.candidates.wording import words
from tactician_store.coq.runner import Runner

_BROKEN = "is broken"


@dataclass(frozen=True)
class BadPremises:
    """Lemmas by their full names."""

    refuted: Mapping[str, str] = field(default_factory=dict)  # each as `falsity` describes it
    unmended: Collection[str] = ()

    def bar(self, runner: Runner, own_text: bytes) -> None:
        """A lemma's own text may go on resting on an unmended one, but on none that is false."""
        names = words(own_text.decode(errors="replace"))
        kept = runner.beneath(self.unmended, sorted(names))
        runner.bar({x: _BROKEN for x in self.unmended if x not in kept} | dict(self.refuted))
