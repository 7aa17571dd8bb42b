"""How a file's authors write their proofs."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from tactician_store.candidates.wording import last_name
from tactician_store.syntax.lexer import NAME

_READ = 60_000  # the bytes of a file that are looked at
_COMMENT = re.compile(r"\(\*.*?\*\)", re.DOTALL)
_PROOF = re.compile(r"\bProof\b[^.]*\.(.*?)\b(?:Qed|Defined|Admitted)\.", re.DOTALL)
_SENTENCE_END = re.compile(r"\.(?=\s|$)")
_MARK = re.compile(r"^\s*([-+*{])", re.MULTILINE)
_BINDERS = re.compile(r"(?:\bintros?|\bas|=>) ([\w'\[\]()|&, ]+)|\b(?:assert \(|have )([\w']+) ?:")
_SSREFLECT = re.compile(r"\b(?:move ?(?:=>|:|/)|(?:apply|case|elim|exact)[:/])")
_PLAIN = re.compile(r"\b(?:intros?|destruct|induction)\b")
_ENOUGH = 40  # sentences, to tell that a file does without something
_USUAL_SHARE = 0.15
_WIDTHS = range(72, 121)
# How names of facts are formed, each with how to make one from a word.
_CONVENTIONS = (
    (re.compile(r"H\d*"), ""),
    (re.compile(r"H[A-Za-z_][\w']*"), "H{word}"),
    (re.compile(r"h[a-z_]\w*|h\d*"), "h{word}"),
    (re.compile(r"(?!IH)[A-GI-Z][A-Z]+[\d']*"), "{capitals}"),
)
_MADE_UP = re.compile(r"H\d*|Heq\w*")
_RELATIONS = {
    "\\/": "or",
    "/\\": "and",
    "<->": "iff",
    "<>": "ne",
    "~": "not",
    "<=": "le",
    "<": "lt",
    ">=": "ge",
    ">": "gt",
    "=": "eq",
    "==": "eq",
}
_LONGEST_WORD, _ABBREVIATED = 6, 4


@dataclass(frozen=True)
class ProofStyle:
    bullets: str = "-+*"  # outermost first, or none
    width: int = 80
    packs: bool = False  # whether sentences share a line
    closing: str = ""  # "now" or "by", before a tactic that leaves only easy goals
    is_ssreflect: bool = False
    facts: str = ""  # the form of a fact's name, unless it is as Coq would make it

    @classmethod
    def of_tactics(cls, tactics: Sequence[str]) -> Self:
        text = "\n".join(tactics)
        is_ssreflect = len(_SSREFLECT.findall(text)) > len(_PLAIN.findall(text))
        closing = "by" if is_ssreflect else "now" if re.search(r"\bnow ", text) else ""
        names = (n for m in _BINDERS.finditer(text) for n in re.findall(NAME, m[1] or m[2]))
        forms = Counter(f for name in names for fits, f in _CONVENTIONS if fits.fullmatch(name))
        form, uses = forms.most_common(1)[0] if forms else ("", 0)
        return cls(closing=closing, is_ssreflect=is_ssreflect, facts=form if uses > 2 else "")

    @classmethod
    def of_source(cls, source: bytes, near: int) -> Self:
        start = max(0, min(near - _READ // 2, len(source) - _READ))
        text = _COMMENT.sub("", source[start : start + _READ].decode(errors="replace"))
        bodies = [body.strip() for body in _PROOF.findall(text) if "\n" in body]
        lines = [line for body in bodies for line in body.splitlines()]
        style, counts = cls.of_tactics(lines), [len(_SENTENCE_END.findall(x)) for x in lines]
        marks = "".join(dict.fromkeys(m for body in bodies for m in _MARK.findall(body)))
        is_telling = sum(counts) >= _ENOUGH
        bullets = "".join(dict.fromkeys(marks.replace("{", "") + style.bullets))
        widths = sorted(len(line.rstrip()) for line in text.splitlines()) or [0]
        width = widths[len(widths) * 99 // 100] if is_telling else style.width
        shared = sum(count - 1 for count in counts if count)
        return replace(
            style,
            bullets="" if is_telling and not marks else bullets,
            width=min(max(width, _WIDTHS[0]), _WIDTHS[-1]),
            packs=is_telling and shared > _USUAL_SHARE * sum(counts),
        )

    @property
    def describes(self) -> bool:
        """Whether the name of a fact says what it is."""
        return bool(self.facts)

    def hypothesis(self, usual: str, statement: str) -> str:
        """The name for one that Coq would call `usual`. Variables keep theirs."""
        if not (self.facts and statement and _MADE_UP.fullmatch(usual)):
            return usual
        word = _word_for(statement)
        return self.facts.format(word=word, capitals=word.upper()) if word else usual


def _word_for(statement: str) -> str:
    """From the outermost relation or predicate of its conclusion."""
    text = (
        statement.removeprefix("(").rpartition(")%")[0]
        if re.search(r"\)%\w+$", statement)
        else statement
    )
    while (outer := re.sub(r"\([^()]*\)", "_", text)) != text:
        text = outer
    tokens = re.split(r"->\s|,", text.replace("<->", "<=>"))[-1].replace("<=>", "<->").split()
    if relation := next((word for sign, word in _RELATIONS.items() if sign in tokens), None):
        return relation
    head = re.match(r"[A-Za-z]+", last_name(tokens[0])) if tokens else None
    word = head[0].lower() if head else ""
    return word if len(word) <= _LONGEST_WORD else word[:_ABBREVIATED]
