"""The sinking section of Abdelbaki, Bouali, Bouzid and Gaceb, recomputed."""

from studies.comparison import Comparison, ComparisonRow
from studies.swamp.run import run
from studies.swamp.schema import SwampStudy
from studies.swamp.sinking import SinkingSection

_REASONS = {
    "model": (
        "The paper cites its stress model without giving it, so ours is our own: an unsupported length between elastic "
        "neighbours, with stretching and the effective force, 50 K warmer than at tie-in. It states no target either."
    )
}


def validate() -> list[Comparison]:
    study = SwampStudy.from_example("swamp")
    found = run(study.vary({"regimes": None, "forecast": None, "measures": None})).designs[0]
    section = SinkingSection(study, found.wall)
    sags = (
        ("Sag at Q = 1e-6", found.tolerable_sag),
        ("Sag at Q = 1e-2", section.first_sag(lambda point: point.probability > 1e-2)),
        ("Sag at the mean strength", found.yield_sag),
    )
    rows = (
        ComparisonRow(
            case="100 m, 1020 x 14 mm", quantity=name, unit="cm", printed=190, ours=sag and 100 * sag, reason="model"
        )
        for name, sag in sags
    )
    summary = (
        "The paper finds that measures are needed beyond a sag of 190 cm. Its I and W are off by a factor of ten, and "
        "its ultimate strength is below yield; we use the exact ring and the yield strength. Its optimum of cost "
        "(M = 3.2, 160 cm) lacks the inputs to be recomputed."
    )
    source = (
        "Abdelbaki, Bouali, Bouzid and Gaceb, Reliability of an unstable pipeline used for natural gas transportation"
    )
    return [Comparison(source=source, summary=summary, rows=tuple(rows), reasons=_REASONS)]
