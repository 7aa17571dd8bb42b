"""What to say of a name that Coq does not know: the nearest right ones, or its `Require`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rapidfuzz import fuzz, process

from tactician_store.amend.homes import Homes
from tactician_store.candidates.wording import last_name
from tactician_store.coq.names import Names
from tactician_store.errors import ErrorInfo, ErrorKind
from tactician_store.mend.vocabulary import RETIRED
from tactician_store.results import FoundLemma

_MOST, _LEAST_LIKENESS, _SLIP = 3, 70, 88  # likeness is of 100
_UNKNOWN = (ErrorKind.UNKNOWN_REFERENCE, ErrorKind.UNUSABLE_NAME)


@dataclass(frozen=True)
class Adviser:
    """`own` and `stored` give the globals of a name in the open project and in the store."""

    module: str
    homes: Homes
    own: Callable[[str], Sequence[FoundLemma]]
    stored: Callable[[str], Sequence[FoundLemma]]

    def on(self, error: ErrorInfo, names: Names, hypotheses: Sequence[str] = ()) -> str | None:
        if error.kind not in _UNKNOWN or not (name := error.name) or name in hypotheses:
            return None
        short = last_name(name)
        if loaded := [each for each in names.homes(short) if each != name]:
            return f"Write {' or '.join(sorted(loaded, key=len)[:_MOST])}."
        if names.meanings(name):
            return None
        if name in RETIRED:
            return f"Coq no longer has {name}. Write {RETIRED[name][0]}."
        local = _nearest(short, hypotheses, _LEAST_LIKENESS - 20)
        near = local or _nearest(short, names.vocabulary, _LEAST_LIKENESS)
        is_slip = bool(local) or any(fuzz.ratio(short, each) >= _SLIP for each in near)
        spelled = local or [x for each in near for x in sorted(names.homes(each), key=len)[:1]]
        said = [
            # A short name is a hypothesis's, whatever a library may call so.
            None if local or len(short) < 3 else self._elsewhere(name, names, is_slip=is_slip),
            f"The nearest {'name is' if len(spelled) == 1 else 'names are'} {', '.join(spelled)}."
            if spelled
            else None,
        ]
        return " ".join(filter(None, said)) or None

    def _elsewhere(self, name: str, names: Names, *, is_slip: bool) -> str | None:
        found = self.own(name)
        if here := next((x for x in found if x.require.endswith(f" {self.module}.")), None):
            return f"{name} is stated on line {here.line}, and is not in scope here."
        loaded = set(names.loaded())
        library = (x for x in self.homes.in_library(name) if x not in loaded)
        if not found and (module := next(library, None)):
            prefix, _, rest = module.partition(".")
            return f"{name} needs `From {prefix} Require Import {rest}.` above the lemma."
        for each in found or (() if is_slip else self.stored(name)):
            write = f" Then write {each.written}." if each.written != name else ""
            return f"{name} needs `{each.require}` above the lemma.{write}"
        return None


def _nearest(name: str, among: Sequence[str], least: int) -> list[str]:
    found = process.extract(name, among, scorer=fuzz.ratio, score_cutoff=least, limit=_MOST)
    return [each for each, _, _ in found]
