"""The search for one goal's missing lemmas: always the cheapest work on its agenda.

A claim that resists induction leaves stuck goals, and those give conjectures. One that solves its
stuck goal is a claim in its turn, and so, at a higher cost, is any other.
"""

from collections import Counter
from functools import partial
from typing import NamedTuple

from tactician_store.candidates.wording import is_induction, words
from tactician_store.conjecture.agenda import Agenda, Claim
from tactician_store.conjecture.induction import Stuck, by_induction
from tactician_store.conjecture.theory import Helper, Stated, Theory
from tactician_store.coq.protocol import Conjecture, GoalGroup
from tactician_store.script.script import Move
from tactician_store.search.exploring import Exploration
from tactician_store.search.routine import Routine
from tactician_store.search.trial_cache import TrialCache

# Costs, as in `search/bias.py`. Those of a claim's work add to the claim's own.
_NESTING_COST, _SIZE_COST, _UNTESTED_COST = 0.3, 0.07, 0.6  # of a conjecture
_TOGETHER_COST = 0.3  # if it solves its stuck goal only with others
_INHERITED = 0.7  # of the cost of the claim that it serves
_EXPLORING_COST, _CASE_COST, _LATER_INDUCTION_COST, _LATER_GOAL_COST = 0.4, 0.3, 0.7, 0.25
_TOGETHER_TRIAL_COST, _THOROUGH_COST, _DEEPER_COST, _SEARCH_COST = 1.2, 1.3, 2.2, 1.6
_RETRY_COST, _EACH_RETRY_COST, _EACH_SEARCH_COST = 0.3, 0.2, 0.6
_VETTED_COST = 0.35  # for each stuck goal at which a conjecture has been tried before
_AT_ONCE = -100.0

_TERMS, _MORE_TERMS = 1200, 8000  # that are enumerated over one set of variables
# Shares of the search's time, or of the usual time if that is more.
_ATTEMPT_SHARE, _THOROUGH_SHARE, _EXPLORING_SHARE, _SEARCH_SHARE = 0.04, 0.06, 0.06, 0.05
_USUAL_SECONDS = 10
_TOGETHER_SECONDS, _SATURATION_SECONDS = 0.05, 0.025
_MOST_CONJECTURES, _MOST_TOGETHER, _MOST_HELPERS = 14, 10, 20
_MOST_PROVED_AGAIN = 3  # of the helpers of earlier lemmas


class Conditional(NamedTuple):
    """A proof in which one helper is admitted."""

    moves: list[Move]
    missing: Stated


class Speculation:
    """Looks for helper lemmas, and a proof of the root from them."""

    def __init__(self, cache: TrialCache, root: GoalGroup) -> None:
        self._cache, self._runner, self._problem = cache, cache.runner, cache.problem
        self._theory = Theory(self._runner, root)
        self._agenda, self._reserve = Agenda(), 0.0
        self._seconds = max(cache.budget, _USUAL_SECONDS)
        self._root = Claim(None, is_useful=True)
        self._claims: dict[int, Claim] = {}
        self._explored: set[tuple[int, int]] = set()  # a goal's shape, and how many terms
        self._vetted = Counter[int]()  # by a conjecture's key, at how many stuck goals
        self._proof: list[Move] | None = None
        self.conditional: Conditional | None = None
        self.helpers: list[Helper] = []  # of the proof, once there is one
        for conjecture in self._theory.recall(self._problem.helpers or ())[-_MOST_PROVED_AGAIN:]:
            claim = self._claims[conjecture.key] = Claim(conjecture, None, self._root)
            self._agenda.plan(claim, _AT_ONCE, partial(self._attempt, claim))
        self._agenda.plan(self._root, 0, partial(self._attempt, self._root))

    @property
    def is_promising(self) -> bool:
        """Whether a conjecture has been proved, or would help if it were."""
        return bool(self._theory.helpers) or any(x.is_useful for x in self._claims.values())

    def run(self, reserve: float) -> list[Move] | None:
        """Work until `reserve` seconds are left, or there is nothing to do. It can be resumed."""
        self._reserve = reserve

        def is_late() -> bool:
            return self._runner.seconds_left() <= reserve

        while self._proof is None and not is_late() and self._agenda.step(is_late):
            pass
        return self._proof

    def _routine(self, *supposed: str, share: float = _ATTEMPT_SHARE) -> Routine:
        return Routine(self._cache, self._after(share), [*self._theory.names, *supposed])

    def _after(self, share: float) -> float:
        """The seconds that will be left once a share of the time has been spent."""
        return max(self._reserve, self._runner.seconds_left() - share * self._seconds)

    def _stated(self, claim: Claim) -> Stated | None:
        """Give a claim its goal, with the helpers that there are now."""
        if claim.conjecture is None:
            claim.node = self._theory.node
            return None
        has_room = len(self._theory.helpers) < _MOST_HELPERS
        stated = self._theory.state(claim.conjecture) if has_room else None
        claim.node = stated.own if stated else None
        return stated

    def _attempt(self, claim: Claim) -> None:
        if claim.tried_with == len(self._theory.helpers):
            return
        claim.tried_with, stated = len(self._theory.helpers), self._stated(claim)
        claim.tries += 1
        if not self._resists(claim, stated, self._routine(), 0.0):
            return
        self._agenda.plan(
            claim, _THOROUGH_COST + claim.idleness, partial(self._persist, claim, claim.tries)
        )
        if claim.is_useful and (claim is not self._root or self._theory.helpers):
            cost = _SEARCH_COST + _EACH_SEARCH_COST * claim.searches
            self._agenda.plan(claim, cost, partial(self._search, claim, claim.tries))
        if stated and claim.parent is self._root and claim.is_useful:
            self._suppose(stated)

    def _persist(self, claim: Claim, tries: int) -> None:
        if claim.tries == tries:
            routine = self._routine(share=_THOROUGH_SHARE)
            routine.is_thorough, routine.saturating = True, _SATURATION_SECONDS
            self._resists(claim, self._stated(claim), routine, _THOROUGH_COST)

    def _resists(self, claim: Claim, stated: Stated | None, routine: Routine, cost: float) -> bool:
        """Try a claim by induction, and plan to look at the goals at which that gets stuck."""
        if claim.node is None:
            return False
        moves, stuck_goals = by_induction(routine, claim.node)
        self._note("persist" if routine.is_thorough else "attempt", claim.conjecture, bool(moves))
        if moves and not (claim.is_useful or any(is_induction(x.tactic) for x in moves)):
            claim.is_proved = True  # and so easily that it would only be in the way
        elif moves:
            self._settle(claim, stated, moves)
        claim.unfolded = stuck_goals[0].node if stuck_goals else None
        for rank, stuck in enumerate(stuck_goals):
            own = cost + _EXPLORING_COST + _LATER_INDUCTION_COST * stuck.induction
            own += _CASE_COST * bool(rank) + _LATER_GOAL_COST * rank + claim.idleness
            self._agenda.plan(claim, own, partial(self._explore, claim, stuck, _TERMS))
            self._agenda.plan(
                claim, own + _DEEPER_COST, partial(self._explore, claim, stuck, _MORE_TERMS)
            )
        return not moves

    def _search(self, claim: Claim, tries: int) -> None:
        if claim.tries != tries:
            return
        stated, claim.searches = self._stated(claim), claim.searches + 1
        if claim.node is not None:
            moves = Exploration(self._cache, claim.node).run(self._after(_SEARCH_SHARE))
            self._note("search", claim.conjecture, moves is not None)
            if moves is not None:
                self._settle(claim, stated, moves)

    def _settle(self, claim: Claim, stated: Stated | None, moves: list[Move]) -> None:
        claim.is_proved = True
        if stated is None or claim.parent is None:
            self.helpers, moves = self._theory.renamed(self._theory.needed(moves), moves)
            self._proof = self._theory.script(self.helpers, moves)
            return
        self._theory.add(stated, moves)
        self._agenda.passed |= {claim.need} if claim.need is not None else set()
        parent = claim.parent
        urgency = _AT_ONCE if claim.is_useful else self._agenda.now - parent.cost + _TOGETHER_COST
        self._agenda.plan(parent, urgency, partial(self._attempt, parent))
        for other in (self._root, *self._claims.values()):
            if other.tries and not other.is_proved:
                cost = _RETRY_COST + _EACH_RETRY_COST * other.tries
                self._agenda.plan(other, cost + other.idleness, partial(self._attempt, other))

    def _suppose(self, stated: Stated) -> None:
        """Keep a proof of the root from a conjecture that has resisted, if one is wanted."""
        is_wanted = self._problem.on_conditional and self.conditional is None
        if is_wanted and stated.helper.conjecture.passed > 0:
            moves = by_induction(self._routine(stated.helper.name), stated.rest).moves
            if moves is not None:
                script = self._theory.script(self._theory.needed(moves, stated), moves)
                self.conditional = Conditional(script, stated)

    def _explore(self, claim: Claim, stuck: Stuck, terms: int) -> None:
        if (stuck.node.shape, terms) in self._explored or stuck.node.key in self._agenda.passed:
            return
        self._explored.add((stuck.node.shape, terms))
        found = self._runner.recursion.conjectures(
            stuck.node,
            self._theory.names,
            above=[each.unfolded for each in claim.ancestors() if each.unfolded],
            terms=terms,
            seconds=_EXPLORING_SHARE * self._seconds,
        )
        found = sorted((x for x in found if self._is_open(x, claim)), key=_cost)[:_MOST_CONJECTURES]
        for conjecture in found:
            self._note("conjecture", conjecture, None)
            cost = _cost(conjecture) + _VETTED_COST * self._vetted[conjecture.key]
            self._vetted[conjecture.key] += 1
            self._agenda.plan(claim, cost, partial(self._vet, claim, stuck.node, conjecture))
        if len(found) > 1:
            together = partial(self._vet_together, claim, stuck.node, found[:_MOST_TOGETHER])
            self._agenda.plan(claim, _TOGETHER_TRIAL_COST, together)

    def _is_open(self, conjecture: Conjecture, parent: Claim) -> bool:
        known = self._claims.get(conjecture.key)
        return known is None or not (known.is_proved or known in parent.ancestors())

    def _vet(self, parent: Claim, stuck: GoalGroup, conjecture: Conjecture) -> None:
        is_due = stuck.key not in self._agenda.passed and self._is_open(conjecture, parent)
        if is_due and (found := self._theory.supposing(conjecture, stuck)):
            helper, (_, rest) = found
            is_useful = self._routine(helper.name).solve(rest) is not None
            self._note("useful", conjecture, is_useful)
            self._adopt(parent, conjecture, 0 if is_useful else None, stuck.key)

    def _vet_together(self, parent: Claim, node: GoalGroup, found: list[Conjecture]) -> None:
        """Saturation names the hypotheses that it needs, so it can choose among many."""
        supposed: dict[str, Conjecture] = {}
        for conjecture in () if node.key in self._agenda.passed else found:
            known = self._claims.get(conjecture.key)
            if not (known and known.is_useful) and (
                more := self._theory.supposing(conjecture, node)
            ):
                supposed[more[0].name], node = conjecture, more[1][1]
        moves = self._routine(*supposed).saturated(node, _TOGETHER_SECONDS) if supposed else None
        used = {word for move in moves or () for word in words(move.tactic)}
        for name, conjecture in supposed.items():
            if name in used and self._is_open(conjecture, parent):
                self._note("useful together", conjecture, True)
                self._adopt(parent, conjecture, _TOGETHER_COST)

    def _adopt(
        self, parent: Claim, conjecture: Conjecture, use: float | None, need: int | None = None
    ) -> None:
        """Make it a claim. `use` is what its use costs, or None if it has shown none."""
        cost = _INHERITED * parent.cost + _cost(conjecture) + parent.idleness
        claim = self._claims.setdefault(conjecture.key, Claim(conjecture, None, parent, cost))
        is_free = not claim.is_useful or claim.need in self._agenda.passed
        if use is not None and (cost + use < claim.cost or is_free):
            claim.parent, claim.cost, claim.is_useful = parent, cost + use, True
            claim.tries, claim.tried_with, claim.need = 0, -1, need
        self._agenda.plan(claim, claim.idleness, partial(self._attempt, claim))

    def _note(self, what: str, conjecture: Conjecture | None, worked: bool | None) -> None:
        if self._problem.trace:
            self._problem.trace.on_conjecture(what, conjecture, worked)


def _cost(conjecture: Conjecture) -> float:
    return _NESTING_COST + _SIZE_COST * conjecture.size + _UNTESTED_COST * (conjecture.passed < 0)
