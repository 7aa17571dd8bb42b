"""Taking a proof through the changes in what it uses, one sentence after another.

Each sentence gets the wording whose goals agree best with those that it once left. So a pattern is
put right where it stands, even if Coq accepts it, and the author's names keep their meanings.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from tactician_store.coq.protocol import TextState
from tactician_store.coq.stepper import Failed, Stepper
from tactician_store.definitions import Binder
from tactician_store.mend.agreement import OldGoal, agreement, old_goals
from tactician_store.mend.case import FailureCase, Idea, Ideas, MendContext
from tactician_store.mend.draft import CARRIED, TACTIC, Draft, Sentence, chosen_names, spliced
from tactician_store.mend.library import with_kin
from tactician_store.mend.rewording import other_patterns
from tactician_store.mend.updates import Update, Updater
from tactician_store.records import Goal
from tactician_store.replay.likeness import differing
from tactician_store.replay.tokens import tokens
from tactician_store.syntax.shapes import Shape
from tactician_store.syntax.tactics import body, with_names

_MARGIN = 0.01  # by which another wording must agree better than the author's
_ROUNDS, _MOST_TRIALS, _FEW = 3, 60, 4
_VARIANT_SECONDS = 1.0
_UNNAMED = ("Hunnamed", "Hunnamed'")  # stand for new names until their types are known
_CONVERSION = Shape("$_:apply|rewrite $_+ in $name:NAME")
_MADE_UP = re.compile(r"H\d*")


class _Trial(NamedTuple):
    """A wording that Coq accepts."""

    text: str
    state: TextState
    agreement: float


class Carrier:
    """`seconds` says how long one of the author's own sentences may take."""

    def __init__(self, stepper: Stepper, context: MendContext, seconds: float) -> None:
        self._stepper, self._context, self._seconds = stepper, context, seconds

    def walk(self, draft: Draft, start: int, state: TextState) -> Iterator[tuple[Draft, TextState]]:
        """The draft so far, after each sentence from a place on for which some wording runs."""
        for at in range(start, len(draft)):
            each = draft[at]
            is_due = each.role == TACTIC and each.origin is not None and state.focused
            found = self._best(draft, at, state) if is_due else self._own(each, state, [])
            if found is None:
                return
            if found.text != each.text:
                draft = spliced(draft, at, at + 1, _carried(each, found.text))
            yield draft, (state := found.state)

    def carried(self, draft: Draft, start: int, state: TextState) -> Draft:
        """A failing sentence goes if it only restated what a changed one gives."""
        while True:
            for further, after in self.walk(draft, start, state):
                draft, start, state = further, start + 1, after
            if start == len(draft) or not _converts_carried(draft, start):
                return draft
            draft = spliced(draft, start, start + 1)

    def goals(self, state: TextState) -> list[Goal]:
        return [self._stepper.goal(state, at) for at in range(min(state.focused, _MOST_TRIALS))]

    def _best(self, draft: Draft, at: int, state: TextState) -> _Trial | None:
        each, history = draft[at], self._context.history
        old = old_goals(history, draft, at) if history else []
        run = partial(self._run, each, state, old)
        best = own = self._own(each, state, old)
        if CARRIED in each.adapted or (own and not old):
            return own
        updater = _updater(self._context, draft, self._stepper.goal(state))
        for update in self._updates(draft, at, state, updater, is_failing=own is None):
            # Where all the fields have one type, the goals cannot tell, but the definition can.
            may_tie = update.has_new_cases and best is own
            if best and best.agreement > 1 - _MARGIN and not may_tie:
                continue
            if (trial := run(update.text)) and _is_better(trial, best, may_tie=may_tie):
                best = trial
        if old and (best is None or best.agreement < 1 - _MARGIN):
            for text in with_kin(self._stepper, self._context, best.text if best else each.text):
                if (trial := run(text)) and _is_better(trial, best, may_tie=False):
                    best = trial
        if old and (best is None or best.agreement < 1 - _MARGIN):
            best = self._with_better_patterns(best.text if best else each.text, best, run, updater)
        return best

    def _updates(
        self, draft: Draft, at: int, state: TextState, updater: Updater, *, is_failing: bool
    ) -> Iterator[Update]:
        text, names = draft[at].text, self._shifted(draft, at, state)
        for rule in self._context.evidence.lessons if is_failing else ():
            yield from (Update(x, False) for x in rule.variants(text)[:1] if x != text)
        for each in dict.fromkeys((with_names(text, names), text)):
            yield from updater.updates(each)
            yield from [Update(each, False)] if each != text else ()

    def _shifted(self, draft: Draft, at: int, state: TextState) -> dict[str, str]:
        """The new names of the hypotheses that Coq had named, and that a sentence mentions."""
        history, step = self._context.history, draft[at].step
        if history is None or step is None or not self._context.follows_shifts:
            return {}
        old, new = history.exemplar.goal(step), self._stepper.goal(state)
        if old.names == new.names or set(old.names).isdisjoint(tokens(draft[at].text)):
            return {}
        names, chosen = differing(history.comparer.hypotheses(old, new)), chosen_names(draft[:at])
        return {was: now for was, now in names.items() if was not in chosen}

    def _with_better_patterns(
        self, text: str, best: _Trial | None, run: Callable[[str], _Trial | None], updater: Updater
    ) -> _Trial | None:
        """Names put in, taken out or exchanged, for as long as the goals then agree better."""
        for _ in range(_ROUNDS):
            others = list(other_patterns(text, [_UNNAMED[0], " ".join(_UNNAMED)]))[:_MOST_TRIALS]
            # Coq takes a pattern with a name too many or too few, so an exchange wins a tie.
            trials, size = filter(None, map(run, others)), len(tokens(text))
            top = max(
                trials, key=lambda x: (x.agreement, len(tokens(x.text)) == size), default=None
            )
            is_sure = top and (best is not None or top.agreement > 1 - 10 * _MARGIN)
            if not (top and is_sure and _is_better(top, best, may_tie=False)):
                break
            if (named := run(self._named(top, run, updater))) is None:
                break
            best, text = named, named.text
        return best

    def _named(self, trial: _Trial, run: Callable[[str], _Trial | None], updater: Updater) -> str:
        """A variable gets the name that Coq would give it. A premise's name tells its kind."""
        text = trial.text
        for unnamed in (x for x in _UNNAMED if x in tokens(trial.text)):
            left, name = run(with_names(text, {unnamed: "?"})), "_"
            others = self.goals(left.state) if left else []
            for ours, theirs in zip(self.goals(trial.state), others, strict=False):
                if unnamed in ours.names and len(ours.names) == len(theirs.names):
                    at = ours.names.index(unnamed)
                    is_proof = bool(_MADE_UP.fullmatch(theirs.names[at]))
                    own = "" if is_proof else theirs.names[at]
                    binder = Binder(own, ours.hypotheses[at].text, False, False, is_proof, False)
                    name = updater.name(binder, tokens(text))
            text = with_names(text, {unnamed: name})
        return text

    def _own(self, each: Sentence, state: TextState, old: Sequence[OldGoal]) -> _Trial | None:
        return self._run(each, state, old, each.text, self._seconds)

    def _run(
        self,
        each: Sentence,
        state: TextState,
        old: Sequence[OldGoal],
        text: str,
        seconds: float = _VARIANT_SECONDS,
    ) -> _Trial | None:
        seconds, commands = min(seconds, self._context.seconds_left()), each.may_be_command
        after = self._stepper.step(state, text, seconds, commands=commands and text == each.text)
        if isinstance(after, Failed):
            return None
        if not old:
            return _Trial(text, after, float(after.open < state.open))
        renamed = self._context.evidence.changes.renamed
        return _Trial(text, after, agreement(old, self.goals(after), each.text, renamed))


def ideas(case: FailureCase) -> Ideas:
    """After another change has let more of the proof run, or where no wording was enough."""
    attempt, context = case.attempt, case.context

    def whole() -> Iterator[Draft]:
        start = min(attempt.suspects[:_FEW], default=attempt.at)
        carrier = Carrier(attempt.stepper, context, _VARIANT_SECONDS)
        if (draft := carrier.carried(case.draft, start, attempt.states[start])) != case.draft:
            yield draft

    def at_one_place(at: int) -> Iterator[Draft]:
        each = case.draft[at]
        if each.origin is not None and CARRIED not in each.adapted:
            for update in _updater(context, case.draft, case.goal(at)).updates(each.text):
                yield spliced(case.draft, at, at + 1, _carried(each, update.text))

    yield Idea(0.0, whole, True)
    for at, cost in case.suspicion.items():
        yield Idea(0.2 + cost, partial(at_one_place, at), True)


def _converts_carried(draft: Draft, at: int) -> bool:
    """Whether a sentence only restates a hypothesis that a changed one gives, perhaps as wanted."""
    match = _CONVERSION.fullmatch(body(draft[at].text))
    changed = (tokens(each.text) for each in draft[:at] if CARRIED in each.adapted)
    return match is not None and any(match.parts["name"].text in words for words in changed)


def has_many_shifts(old: Draft, new: Draft) -> bool:
    """Whether so many sentences differ only in Coq's names that one `rename` is the smaller fix."""

    def masked(sentence: Sentence) -> list[str]:
        return ["H" if _MADE_UP.fullmatch(word) else word for word in tokens(sentence.text)]

    pairs = zip(old, new, strict=True)
    return sum(a.text != b.text and masked(a) == masked(b) for a, b in pairs) > _FEW


def _is_better(trial: _Trial, best: _Trial | None, *, may_tie: bool) -> bool:
    return best is None or trial.agreement > best.agreement + (-1e-9 if may_tie else _MARGIN)


def _carried(sentence: Sentence, text: str) -> Sentence:
    return sentence.with_text(text)._replace(adapted=(*sentence.adapted, CARRIED))


def _updater(context: MendContext, draft: Draft, goal: Goal | None) -> Updater:
    return Updater(context, goal, {word for each in draft for word in tokens(each.text)})
