"""The text that takes the place of `synth`."""

from collections.abc import Sequence
from typing import NamedTuple

from tactician_store.coq.lemma import Span
from tactician_store.script.layout import Edit, apply
from tactician_store.script.script import Script, enclosed, in_braces, with_bullets
from tactician_store.script.style import ProofStyle
from tactician_store.synth import mentions
from tactician_store.synth.call import Call


class Replacement(NamedTuple):
    """The text that stands in place of each `synth` in a tactic."""

    lines: list[str]
    takes_period: bool = False


def as_sentences(script: Script, style: ProofStyle, bullets: Sequence[str] | None) -> list[str]:
    """A script's lines, in braces if they branch while other goals are in focus."""
    lines = (with_bullets(script.moves, bullets or (), style) or f"{script.text}.").split("\n")
    needs_braces = bullets is None and lines[1:] and any(move.made > 1 for move in script.moves)
    return in_braces(lines) if needs_braces else lines


def replacement(call: Call, script: Script, style: ProofStyle) -> Replacement:
    """The text that solves a call's goal, and those for which its tactic has called before."""
    assert call.leaf is not None
    text, scripts = (
        call.leaf.text.encode(errors="surrogateescape"),
        [*call.leaf.scripts, script.text],
    )
    if mentions.calls(text) != [Span(0, len(text))]:
        # It may have failed on other goals, as under `try`, and so must what replaces it.
        return Replacement([any_of(scripts)])
    if call.leaf.standing == "whole" and len(scripts) == 1:
        return Replacement(as_sentences(script, style, call.bullets), takes_period=True)
    if len(set(scripts)) == 1:
        return Replacement([script.text if script.text.isidentifier() else enclosed(script.text)])
    if call.leaf.standing == "inner":
        return Replacement([any_of(scripts)])
    return Replacement([f"[> {' | '.join(scripts)}]"])


def quick_fix(call: Call, script: Script, style: ProofStyle) -> tuple[str, bool]:
    """The new text of the call's tactic, or "". Then whether it stands for the period too."""
    if call.leaf is None:
        return "", False
    text = call.leaf.text.encode(errors="surrogateescape")
    lines, takes_period = replacement(call, script, style)
    new = f"\n{' ' * call.leaf.column}".join(lines).encode(errors="surrogateescape")
    edits = [Edit(*span, new) for span in mentions.calls(text)]
    return apply(text, edits).decode(errors="surrogateescape") if edits else "", takes_period


def any_of(scripts: Sequence[str]) -> str:
    """A tactic that solves the goal of any of them, and otherwise fails."""
    return f"solve [{' | '.join(dict.fromkeys(scripts))}]"
