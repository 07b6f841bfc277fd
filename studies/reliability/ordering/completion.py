"""The keys of a study file that follow from a grade of steel, and from the name of a catalogue."""

from collections.abc import Iterator
from typing import Any

from studies.inputs.errors import Mistake, shown
from studies.inputs.study_tables import Draft
from studies.reliability.ordering import grades, sizes


def of_the_grade(name: Any) -> dict[str, Any]:
    """The minima of a known grade, by their keys in [steel]."""
    grade = grades.grade_named(name)
    return dict(grade.minima) if grade else {}


def of_the_minima(draft: Draft) -> dict[str, Any]:
    """The other keys of [steel], as a study file would give them, for a draft that has both minima."""
    least_yield, least_tensile = draft["steel.specified_yield"], draft["steel.specified_tensile"]
    if not (least_yield and least_tensile):
        # A grade that is not known is refused, and need not be followed by a mistake for each key that it lacks.
        return {**grades.CONSTANTS, "yield_strength": "100 MPa"} if draft.raw("steel.grade") is not None else {}
    filled = {**grades.CONSTANTS, "yield_strength": grades.yield_law(least_yield)}
    if _is_smooth(draft):
        law = draft["steel.yield_strength"]
        mean = max(law.mean, law.expected()) if law else grades.MEAN_YIELD * least_yield
        filled["tensile_strength"] = f"{max(least_tensile, mean / grades.YIELD_OVER_TENSILE) / 1e6:.6g} MPa"
    return filled


def sources(name: str | None) -> dict[str, str]:
    """Where each key that may be filled in has its value from."""
    grade = grades.grade_named(name)
    of_keys = {
        **{key: f"grade {grade.api} ({grade.iso})" for key in (grade.minima if grade else ()) if grade},
        **dict.fromkeys(grades.CONSTANTS, "usual for line pipe"),
        "yield_strength": f"mean {grades.MEAN_YIELD} and std {grades.STD_YIELD} times the specified minimum",
        "tensile_strength": f"the greater of the minimum and the mean yield over {grades.YIELD_OVER_TENSILE}",
    }
    return {f"steel.{key}": source for key, source in of_keys.items()}


def _is_smooth(draft: Draft) -> bool:
    try:
        return bool(draft["steel.behaviour"] == "ramberg_osgood")
    except KeyError:
        return False  # This kind's steel is elastic, and the key is refused elsewhere.


def steel_conflicts(draft: Draft) -> Iterator[Mistake]:
    name, least_yield, least_tensile = (
        draft[f"steel.{key}"] for key in ("grade", "specified_yield", "specified_tensile")
    )
    if name is not None and not (draft.raw("steel.specified_yield") and draft.raw("steel.specified_tensile")):
        nearest = grades.nearest_names(name)
        known = f"the nearest are {' and '.join(nearest)}" if nearest else "known are B and X42 to X80, or L245 to L555"
        yield Mistake(
            "steel.grade",
            f"{shown(name)} is not a known grade; {known}. For any other, add its two minima, such as "
            'specified_yield = "355 MPa" and specified_tensile = "510 MPa"',
        )
    law = draft["steel.yield_strength"]
    grade, certified = grades.grade_named(name), grades.grade_named(law and law.group)
    if grade and certified and certified != grade:
        yield Mistake("steel.yield_strength", f"its certificates are of grade {certified.api}, and not of {grade.api}")
    if least_yield and least_tensile and least_tensile <= least_yield:
        yield Mistake(
            "steel.specified_tensile",
            f"{least_tensile / 1e6:.4g} MPa is not above the specified yield strength, {least_yield / 1e6:.4g} MPa",
        )


def catalogue_conflicts(draft: Draft) -> Iterator[Mistake]:
    """A name that is still there is one for which no walls were found."""
    diameter = draft["pipe.diameter"]
    if not (diameter and sizes.names_catalogue(draft.raw("design.catalogue"))):
        return
    size = sizes.size_of(diameter)
    if size and size.walls:
        cause = f"every wall of {size.name()} is too thin, once the allowance and the tolerance are deducted"
    else:
        nearest = sizes.nearest_scheduled(diameter)
        cause = f"has no walls for a diameter of {diameter * 1e3:g} mm. The nearest sizes are {nearest}"
    yield Mistake(
        "design.catalogue", f"{sizes.CATALOGUE}{':' * bool(size and size.walls)} {cause}; or list your mill's walls"
    )
