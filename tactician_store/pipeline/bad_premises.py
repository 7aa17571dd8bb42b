"""The lemmas above a proof that are known to be unfit to rest on."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class BadPremises:
    """Lemmas by their full names."""

    refuted: Mapping[str, str] = field(default_factory=dict)  # each as `falsity` describes it
    unmended: Collection[str] = ()
