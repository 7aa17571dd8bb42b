"""The report's plots, as SVG elements."""

import io
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, TypeVar

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from tactician_store.evaluate.report.predictions import PredictionSection
from tactician_store.evaluate.report.searches import Lengths, SearchSection

Data = TypeVar("Data")

LAST_BIN = 20

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777")
_DASHES = ("-", "-.", ":")
_STYLE: dict[str, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "tactician-store",  # the same runs give the same bytes
    "text.parse_math": False,  # a run's name may hold dollar signs
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#8892a0",
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": "#e4e8ee",
    "legend.frameon": False,
}


def _as_svg(draw: Callable[[Figure, Data], None]) -> Callable[[Data], str]:
    @wraps(draw)
    def render(data: Data) -> str:
        output = io.StringIO()
        with style.context(["default", _STYLE]):
            figure = Figure(figsize=(10, 3.7), layout="constrained")
            draw(figure, data)
            no_metadata = dict.fromkeys(["Date", "Creator", "Format", "Type"])
            figure.savefig(output, format="svg", metadata=no_metadata)
        document = output.getvalue()
        return document[document.index("<svg") :]

    return render


@_as_svg
def top_k(figure: Figure, section: PredictionSection) -> None:
    settings = sorted({curve.score.intra_lemma for curve in section.curves})
    labels = list(dict.fromkeys(curve.label for curve in section.curves))
    panels = figure.subplots(1, len(settings), sharey=True, squeeze=False)[0]
    legend = {}
    for axes, intra_lemma in zip(panels, settings, strict=True):
        curves = [curve for curve in section.curves if curve.score.intra_lemma == intra_lemma]
        one_max = len({curve.score.max for curve in curves}) == 1
        for curve in curves:
            pen, rates = _pen(labels.index(curve.label)), curve.score.curve
            [legend[curve.label]] = axes.plot(range(1, len(rates) + 1), rates, **pen)
            colour = "black" if one_max else pen["color"]
            ceiling = axes.axhline(curve.score.max, color=colour, linestyle="--", linewidth=1)
        axes.set_title(f"{'With' if intra_lemma else 'Without'} intra-lemma learning")
        axes.set(xlabel="k", ylim=(0, 1))
        axes.margins(x=0)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 5, 10]))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    panels[0].set_ylabel("Author's tactic in the top k")
    _legend(panels[-1], [*legend.items(), ("Max", ceiling)])


@_as_svg
def proved_against_time(figure: Figure, section: SearchSection) -> None:
    axes = figure.subplots()
    times = [seconds for prover in section.provers for seconds in prover.seconds.values()]
    limits = [prover.run.configuration.get("timeout") for prover in section.provers if prover.run]
    end = max([0.1, *times, *(limit for limit in limits if isinstance(limit, int | float))])
    unions = 0
    legend = []
    for i, prover in enumerate(section.provers):
        pen = _pen(i)
        if prover.run is None:
            pen = {"color": "black", "linestyle": ("--", ":", "-")[unions], "linewidth": 1.2}
            unions += 1
        seconds = sorted(prover.seconds.values())
        counts = [*range(len(seconds) + 1), len(seconds)]
        [line] = axes.step([0, *seconds, end], counts, where="post", **pen)
        legend.append((prover.label, line))
    axes.set(xlabel="Seconds for each lemma", ylabel="Lemmas proved", xlim=(0, end))
    axes.set_ylim(0, max(1, axes.get_ylim()[1]))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    _legend(axes, legend)


@_as_svg
def length_histogram(figure: Figure, lengths: Lengths) -> None:
    axes = figure.subplots()
    bins = np.arange(1, LAST_BIN + 1)
    series = (
        ("Original, all lemmas", lengths.original, "#c5ccd6"),
        ("Original, lemmas proved", lengths.original_of_proved, _COLOURS[4]),
        ("Found", lengths.found, _COLOURS[0]),
    )
    legend = [
        (label, axes.bar(bins + (i - 1) * 0.28, binned(values), width=0.28, color=colour))
        for i, (label, values, colour) in enumerate(series)
    ]
    axes.set_xticks(bins, [*map(str, bins[:-1]), f"{LAST_BIN}+"])
    axes.set(xlabel="Steps in the proof", ylabel="Lemmas")
    axes.margins(x=0.01)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    _legend(axes, legend)


def binned(lengths: list[int]) -> list[int]:
    """How many proofs have 1 step, 2 steps, and so on to LAST_BIN or more."""
    capped = [min(length, LAST_BIN) for length in lengths]
    return [capped.count(length) for length in range(1, LAST_BIN + 1)]


def _pen(number: int) -> dict[str, Any]:
    cycle, colour = divmod(number, len(_COLOURS))
    return {"color": _COLOURS[colour], "linestyle": _DASHES[cycle % len(_DASHES)]}


def _legend(axes: Axes, entries: Iterable[tuple[str, Any]]) -> None:
    labels, handles = zip(*entries, strict=True)
    printable = ["".join(c if c.isprintable() else "?" for c in label) for label in labels]
    # A long label would squeeze the plot out of the figure; the tables have it whole.
    short = [label if len(label) <= 44 else f"{label[:21]}…{label[-22:]}" for label in printable]
    axes.legend(handles, short, loc="upper left", bbox_to_anchor=(1.01, 1))
