"""The assumptions and the warnings that follow from the pipe as it is bought, and from its code. They need no solve."""

from collections.abc import Iterator

from studies.reliability.codes.schema import B31_4, B31_8
from studies.reliability.ordering import grades, sizes
from studies.reliability.requirements.load_cases import coolings
from studies.reliability.schema import WALL, PipeStudy

_USUAL_OVERSTRENGTH = 1.3
"""A mean yield strength further than this above its specified minimum is more likely that of another grade."""
_MOST_DESIGN_FACTOR = {B31_8: 0.8, B31_4: 0.72}
_THIN_WALLED = 20
"""The least D/t of the hoop formula in B31.4."""
_RISE_TO_DERATE = 85
"""In K. From a tie-in on a hot day it reaches 121 °C."""
_FEW_WALLS = 5


def assumptions(study: PipeStudy) -> Iterator[str]:
    if study.pipe.deductions:
        yield (
            "Every wall is named by its nominal thickness, and is solved with the mill tolerance and the corrosion "
            "allowance deducted once, evenly all round. One that meets is solved again with nothing deducted, and "
            "those in between are taken to be no worse."
        )
    if "steel.yield_strength" in study.assumed():
        yield (
            f"The yield strength is assumed to be normal, with a mean of {grades.MEAN_YIELD} and a standard deviation "
            f"of {grades.STD_YIELD} times its specified minimum. Mill certificates may replace that."
        )
    if code := study.code:
        hottest, coldest = (f"{cooling + 0.0:.4g} K" for cooling in coolings(study))
        cooling = hottest if hottest == coldest else f"{hottest} and of {coldest}"
        yield (
            f"The checks are after {code.name}, from programs and worked examples: the standard itself was not read. "
            "They take elastic steel, the wall that is solved and the specified minima, with and without the design "
            f"pressure, and a cooling of {cooling}. The stress from the ground is its {100 * code.quantile:g}% "
            "quantile, given that it moves. Levers allow for the checks. What-ifs, and a tolerable settlement or sag, "
            "are not checked again."
        )
    if study.frequency:
        yield (
            "The failure rate is the frequency of the movement times Q given that it comes. Each comes alone, to a "
            "pipe that no earlier one has strained. Failures from other causes are not in it."
        )


def warnings(study: PipeStudy) -> Iterator[str]:
    yield from _on_steel(study)
    yield from _on_code(study)
    catalogue = study.design.catalogue or ()
    if "design.catalogue" in study.assumed() and len(catalogue) <= _FEW_WALLS:
        yield (
            f"{sizes.CATALOGUE} has scheduled walls of this size only up to {WALL.text(max(catalogue))}. Line pipe is "
            "rolled to thicker ones too; to try those, list your mill's in design.catalogue."
        )


def _on_steel(study: PipeStudy) -> Iterator[str]:
    least, mean = study.steel.specified_yield, study.steel.yield_strength.expected()
    if least and not least * (1 - 1e-9) <= mean <= _USUAL_OVERSTRENGTH * least:
        yield (
            f"Q is for the yield strength that is given, whose mean of {mean / 1e6:.4g} MPa is "
            f"{'below' if mean < least else 'far above'} the specified minimum, {least / 1e6:.4g} MPa. If it is not "
            "that of this grade, remove steel.yield_strength."
        )


def _on_code(study: PipeStudy) -> Iterator[str]:
    if not (code := study.code):
        return
    if not study.restrained:
        yield f"The line is not restrained, so of the checks after {code.name} only those for pressure are made."
    if (code.design_factor or 0) > (most := _MOST_DESIGN_FACTOR.get(code.name, 1)):
        yield f"The design factor of {code.design_factor:g} is above the {most:g} that {code.name} allows."
    if code.name == B31_4 and study.pipe.diameter < _THIN_WALLED * study.solved_wall(max(study.pipe.wall)):
        yield f"The hoop formula of {B31_4} is for a D/t of {_THIN_WALLED} or more. Below that it gives too much."
    hottest, _ = coolings(study)
    if code.name == B31_8 and -hottest > _RISE_TO_DERATE and code.temperature_factor is None:
        yield f"So hot a line may be above the temperature at which {B31_8} derates steel; set code.temperature_factor."
