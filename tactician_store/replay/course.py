"""A stored proof that a search follows, and each of its steps in the words of another goal."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count, islice

from tactician_store.candidates.renaming import Recorded
from tactician_store.candidates.table import verb_class
from tactician_store.candidates.wording import last_name, pieces, renamed
from tactician_store.coq.protocol import GoalGroup
from tactician_store.coq.runner import Runner
from tactician_store.memory.exemplar import Exemplar
from tactician_store.replay.alignment import Alignment, products
from tactician_store.replay.carrying import with_terms
from tactician_store.replay.likeness import Comparer, differing
from tactician_store.replay.surroundings import Surroundings
from tactician_store.replay.tokens import with_symbols
from tactician_store.replay.translation import Translation
from tactician_store.replay.varying import analogues, look_alikes, loosened, unproved_cut
from tactician_store.syntax.tree import Node, parse
from tactician_store.terms import Kind, tree_of

_MOST_NAMES = 4  # of a step's lemmas, and of its hypotheses, that are varied
_OTHER_HYPOTHESES = 2
_LEAST_LIKENESS = 0.25  # of a hypothesis that stands in for another


@dataclass(eq=False)
class Course:
    """An exemplar, with what has been learned of its names."""

    exemplar: Exemplar
    surroundings: Surroundings
    runner: Runner
    by_analogy: bool = True  # whether carrying names over has lately done better than keeping them
    constants: dict[str, str] = field(default_factory=dict)  # as in `Alignment`, from all its goals

    @cached_property
    def translation(self) -> Translation:
        return Translation(self.exemplar, self.surroundings, self.runner.names)


class StepWording:
    """One step of a course, at one goal."""

    def __init__(self, course: Course, step: int, group: GoalGroup, comparer: Comparer) -> None:
        exemplar = course.exemplar
        self._course, self._step, self._group, self._comparer = course, step, group, comparer
        self._recorded = Recorded.at(exemplar.segment, exemplar.rows[step])
        self._old, self._new = exemplar.goal(step), course.runner.goals.first(group, trees=True)

    def texts(self) -> Iterator[tuple[str, bool | None]]:
        """Likeliest first, each with whether its names are by analogy, if that matters."""
        course, recorded = self._course, self._recorded
        translation = course.translation
        are_known = all(map(translation.is_known, recorded.globals))
        if not are_known and (printed := course.surroundings.printed(course.exemplar, self._step)):
            translation.learn(printed[0], course.runner.goals.printed([self._group])[0].goal)
        if not all(map(translation.is_known, self._globals(by_analogy=False).values())):
            return
        if introduction := self._introduction():
            yield introduction, None
        given = set()
        texts = {how: self._text(how) for how in (course.by_analogy, not course.by_analogy)}
        carried = [(self._text(how, with_terms=True), None) for how in texts]
        plain = [
            (text, None if texts[True] == texts[False] else how) for how, text in texts.items()
        ]
        for text, how in (*(x for x in carried if x[0] not in texts.values()), *plain):
            if text not in given:
                given.add(text)
                yield text, how
        if verb_class(recorded.text) == "assert" and (bare := unproved_cut(plain[0][0])):
            yield bare, None
        if are_known and recorded.text not in given:
            yield recorded.text, None

    def variants(self, lemma: str) -> Iterator[str]:
        """With one lemma or hypothesis in place of another, or asking less of the goal."""
        course, recorded, how = self._course, self._recorded, self._course.by_analogy
        is_known, ours = course.translation.is_known, self._globals(by_analogy=how)
        verb = pieces(recorded.text)[1:2]
        lemmas = [name for name in recorded.globals if name not in verb][:_MOST_NAMES]
        _ = self._alignment  # which teaches the course

        def others(name: str) -> list[str]:
            other = course.translation.carried(name, by_analogy=not how)
            guessed = dict.fromkeys((*analogues(name, course.constants), other, name))
            return [each for each in guessed if each != ours[name] and is_known(each)]

        def worded(names: Mapping[str, str]) -> str:
            return self._text(how, with_terms=True, names=names)

        together = {
            name: found[0] for name in lemmas if (found := others(name)) != [name] and found
        }
        changed = [worded({name: x}) for name in lemmas for x in others(name)[:2]]
        yield from (worded(together), *changed)
        for mention in recorded.mentions[:_MOST_NAMES]:
            yield from (worded({mention.name: x}) for x in self._hypotheses_like(mention.name))
        for text in dict.fromkeys((worded({}), worded(together))):
            yield from loosened(text)
        fitting = course.runner.goals.lemmas(self._group, []) if lemmas else []
        for name in lemmas:
            for other in look_alikes(recorded.text, name, fitting, lemma):
                yield (text := worded({name: other}))
                yield from islice(loosened(text), 1)
        if verb_class(recorded.text) == "intro":
            yield "intros"

    def _text(
        self, by_analogy: bool, *, with_terms: bool = False, names: Mapping[str, str] | None = None
    ) -> str:
        recorded = self._recorded
        stated = self._course.translation.stated if by_analogy else {}
        bound = {
            w: stated[w]
            for w in recorded.introduced
            if stated.get(w, w) not in self._new.names and w in stated
        }
        functions = self._functions if with_terms and by_analogy else {}
        carried = self._globals(by_analogy=by_analogy) | functions
        names = bound | carried | self._locals | dict(names or {})
        if not (with_terms and self._terms):
            return renamed(with_symbols(recorded.text, stated), names)
        tree = parse(recorded.text)
        inside = {token for node in self._terms for token in node.tokens()}
        outside = {x: names[x.text] for x in tree.tokens() if x.text in names and x not in inside}
        return tree.edited(outside | dict(self._terms))

    def _globals(self, *, by_analogy: bool) -> dict[str, str]:
        carried = self._course.translation.carried
        return {name: carried(name, by_analogy=by_analogy) for name in self._recorded.globals}

    @cached_property
    def _hypotheses(self) -> dict[str, str]:
        return self._comparer.hypotheses(self._old, self._new)

    @cached_property
    def _alignment(self) -> Alignment:
        found = Alignment(self._old, self._new, self._hypotheses)
        self._course.constants = found.constants | self._course.constants
        return found

    @cached_property
    def _functions(self) -> dict[str, str]:
        """The constants that it names, where the goal has others in their places."""
        constants, is_known = self._alignment.constants, self._course.translation.is_known
        return {
            name: new
            for name in self._recorded.globals
            if (last := last_name(name)) != constants.get(last, last)
            and is_known(new := name.removesuffix(last) + constants[last])
        }

    @cached_property
    def _terms(self) -> Mapping[Node, str]:
        recorded, goals = self._recorded, self._course.runner.goals
        if not recorded.mentions:
            return {}
        return with_terms(
            recorded.text,
            {each.name for each in recorded.mentions},
            self._alignment,
            lambda term: goals.subterm(self._group, term.hypothesis, term.path),
        )

    @cached_property
    def _locals(self) -> dict[str, str]:
        """Its variables by their places, its facts by their types, and free names for new ones."""
        recorded, new, names = self._recorded, self._new, {}
        for name in (each.name for each in recorded.mentions):
            found = self._alignment.variable(name)
            if found and found.tree.kind is Kind.VARIABLE and not found.tree.args:
                names[name] = str(found.tree.name)
            elif name in self._hypotheses:
                names[name] = self._hypotheses[name]
        taken = {*new.names, *recorded.introduced}
        for word in sorted(set(new.names).intersection(recorded.introduced)):
            names[word] = next(name for n in count() if (name := f"{word}{n}") not in taken)
            taken.add(names[word])
        return differing(names)

    def _hypotheses_like(self, name: str) -> list[str]:
        old, new = self._old.hypotheses[self._old.names.index(name)], self._new
        pairs = zip(new.names[::-1], new.hypotheses[::-1], strict=True)
        scores = {other: self._comparer.of_terms(old, term) for other, term in pairs}
        scores.pop(self._locals.get(name, name), None)
        best = sorted(scores, key=lambda other: -scores[other])[:_OTHER_HYPOTHESES]
        return [other for other in best if scores[other] >= _LEAST_LIKENESS]

    def _introduction(self) -> str | None:
        """An `intros` that leaves as many binders as the step did, if its own names would not."""
        exemplar, children = self._course.exemplar, self._course.exemplar.children[self._step]
        if pieces(self._recorded.text)[1:2] not in (("intro",), ("intros",)) or len(children) != 1:
            return None
        goals = self._old, exemplar.goal(children[0]), self._new
        before, after, now = (tree_of(goal.conclusion) for goal in goals)
        if not (before and after and now) or products(before) == products(now):
            return None
        items = parse(self._recorded.text)[1:].items()
        if len(items) > products(before):  # the last ones unfold a definition
            unfolding = (item.text for item in items[products(before) :])
            return " ".join(("intros", *"?" * products(now), *unfolding))
        if not (left := products(after)):
            return None if "[" in self._recorded.text or "(" in self._recorded.text else "intros"
        return " ".join(("intros", *"?" * (products(now) - left))) if products(now) > left else None
