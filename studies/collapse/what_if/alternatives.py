"""The other values that are tried for each assumption about the ground."""

from collections.abc import Iterator
from math import radians, tan

from studies.collapse.ground.layers import slices_of
from studies.collapse.schema import CollapseStudy
from studies.inputs.laws import Law
from studies.reliability.what_if.laws import Alternative

_SPREAD_CHANGE, _FLATTEST = radians(15), radians(80)
_SCALE_FACTOR = 2
_WIDTH_FACTOR = 1.5
_SCALES = {"uniform": (), "averaged": ("vertical_scale",), "field": ("vertical_scale", "horizontal_scale")}


def of_the_ground(study: CollapseStudy, width: float) -> Iterator[Alternative[CollapseStudy]]:
    """Every one but that of the soaked length. `width` is the effective width in use, in m."""

    def with_value(key: str, value: float) -> Alternative[CollapseStudy]:
        return Alternative(key, value, study.derived({key: value}))

    spread = study.soaking.spread_angle
    for angle in (max(spread - _SPREAD_CHANGE, 0.0), min(spread + _SPREAD_CHANGE, _FLATTEST)):
        if abs(angle - spread) > 1e-6:
            yield Alternative("soaking.spread_angle", angle, _with_spread(study, angle))
    zone = study.derived({"soaking.length": Law("fixed", study.extent())})
    for stratum in sorted({part.stratum for part in slices_of(zone) if part.random}):
        for name in _SCALES[study.model.variability]:
            scale = getattr(study.strata[stratum].saturated, name)
            for other in (scale / _SCALE_FACTOR, scale * _SCALE_FACTOR):
                yield with_value(f"strata[{stratum}].saturated.{name}", other)
    for other in (width / _WIDTH_FACTOR, width * _WIDTH_FACTOR):
        yield with_value("model.effective_width", float(f"{other:.3g}"))


def _with_spread(study: CollapseStudy, angle: float) -> CollapseStudy:
    """Under a flatter spread the model grows, so that it keeps its dry ground."""
    values = {"soaking.spread_angle": angle}
    if not study.mesh and study.model.length:
        growth = 2 * study.greatest_depth * (tan(angle) - tan(study.soaking.spread_angle))
        values["model.length"] = study.model.length + max(growth, 0.0)
    return study.derived(values)
