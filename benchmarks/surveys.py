"""Random profiles from synthetic surveys, whose truth is known, under the yielding pipe.

    python surveys.py [noise | coverage | unseen | size | centrifuge [FOLDER]]

The pipe is 610 × 9.53 mm with 1/λ = 3.4 m. Every survey is seeded, and its readings start at a random place. The truth
is solved on the formula itself at a spacing of 5 cm. FOLDER holds the centrifuge troughs of Farrell and others (2014),
as centrifuge_greenfield_settlement.csv and centrifuge_greenfield_horizontal.csv; without them that part is skipped.

The constants of `roughness` and `modes` in `studies.settlement.survey` were chosen on sites like those of `noise`,
`coverage` and `unseen`, surveyed with other seeds. The sites of `unseen` are new to them, but not its shapes.
"""

import hashlib
import os
import sys
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from harness import ONE_THREAD, finish, goal

os.environ |= ONE_THREAD

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import curve_fit
from scipy.special import ndtr

from fem.beams.beam import Ring
from fem.yielding import adaptive
from fem.yielding.pipes import Pipes, SoilSprings
from fem.yielding.steel import SteelLaw
from fem.yielding.tabulated import TabulatedMovement
from studies.inputs.attachments import Attachment
from studies.settlement.survey.profile import SurveyProfile
from studies.settlement.survey.schema import SurveyKeys

E, BENDING_LENGTH, ERROR = 207e9, 3.4, 0.002
RING = Ring(0.61, 0.00953, E)
SURVEYS, REALIZATIONS = 40, 100
BEYOND = 200.0
"""Of pipe, past each end of the grid."""

Shape = Callable[[np.ndarray], np.ndarray]


def gaussian(depth: float, width: float) -> Shape:
    return lambda x: depth * np.exp(-((x / width) ** 2) / 2)


def bowl(depth: float, flank: float, flat: float = 0.0) -> Shape:
    return lambda x: depth * (1 + np.cos(np.pi * np.clip((np.abs(x) - flat) / flank, 0, 1))) / 2


def step(height: float, width: float) -> Shape:
    return lambda x: height * ndtr(x / width)


@dataclass(frozen=True)
class Site:
    name: str
    settlement: Shape
    half_length: float
    spacing: float
    along: Shape | None = None


def towards_middle(x: np.ndarray) -> np.ndarray:
    return -0.08 * x / 8 * np.exp(-((x / 8) ** 2) / 2)


SITES = (
    Site("Gaussian, 200 mm, i = 8 m", gaussian(0.2, 8), 50, 2),
    Site("the same, with horizontal movement", gaussian(0.2, 8), 50, 2, towards_middle),
    Site("the same, read every 5 m", gaussian(0.2, 8), 50, 5),
    Site("cosine, 300 mm, 30 m across", bowl(0.3, 15), 50, 2),
    Site("loess, 300 mm, flanks of 18 m", bowl(0.3, 18, 10), 60, 2),
    Site("narrow, 40 mm, i = 1.5 m, in 400 m", gaussian(0.04, 1.5), 200, 2),
    Site("faint, 10 mm, i = 3 m, in 200 m", gaussian(0.01, 3), 100, 2),
    Site("near-step, 100 mm within 1 m", step(0.1, 0.25), 60, 2),
    Site("near-step, 20 mm within 1 m", step(0.02, 0.25), 60, 2),
)


def peak_strains(x: np.ndarray, along: np.ndarray, settlement: np.ndarray, *, yields: bool = True) -> np.ndarray:
    """The largest strain of either sign, for each row of movements. Without `yields`, steel and soil are elastic."""
    ones = np.ones(len(settlement))
    if yields:
        steel = SteelLaw.bilinear(E, 360e6 * ones, 0.01, 150e6, 0.0)
        soil = SoilSprings.given(8e6 * ones, 5e6, 25e3, 32e3, 365e3)
    else:
        steel, soil = SteelLaw.elastic(E * ones, 0.0, 0.0), SoilSprings.given(8e6 * ones, 5e6)
    movement = TabulatedMovement.between(x[0] - BEYOND, x[-1] + BEYOND, x, along, settlement)
    return np.abs(adaptive.solve(Pipes(RING, steel, soil, large_sag=yields), movement).final.strain).max(axis=1)


def profile_of(columns: dict[str, np.ndarray], **keys: object) -> SurveyProfile:
    """By way of a table, as a user's would come. The columns are in m."""
    rows = ("".join(f"{value:.5f}," for value in row).replace("nan", "") for row in zip(*columns.values(), strict=True))
    data = "\n".join([",".join(f"{name} (m)" for name in columns), *(row[:-1] for row in rows)]).encode()
    table = Attachment("survey.csv", hashlib.sha256(data).hexdigest(), data)
    return SurveyProfile.of(SurveyKeys.model_construct(table=table, positive="down", **keys))


def surveyed(site: Site, rng: np.random.Generator) -> dict[str, np.ndarray]:
    x = np.arange(-site.half_length, site.half_length, site.spacing) + rng.uniform(0, site.spacing)
    shapes = {"settlement": site.settlement} | ({"horizontal": site.along} if site.along else {})
    return {"chainage": x} | {name: shape(x) + rng.normal(0, ERROR, len(x)) for name, shape in shapes.items()}


def true_strain(site: Site, *, yields: bool = True) -> float:
    x = np.arange(-site.half_length, site.half_length, 0.05)
    along = site.along(x) if site.along else 0 * x
    return float(peak_strains(x, along[None], site.settlement(x)[None], yields=yields)[0])


def sampled_strains(profile: SurveyProfile, rng: np.random.Generator, count: int, *, yields: bool = True) -> np.ndarray:
    return peak_strains(profile.x, *profile.at(rng.standard_normal((count, profile.dimension))), yields=yields)


def interval_of(strains: np.ndarray) -> np.ndarray:
    """The 2.5%, 50% and 97.5% points, placed so that one more draw would fall below each with that chance."""
    return np.nanquantile(strains, [0.025, 0.5, 0.975], method="weibull")


def noise() -> None:
    """The goals are a tenth of the stress from differentiating at 2 m, √6·σ/h²·E·r = 77 MPa, and twice that."""
    print("Peak stress less the truth's, in MPa, with 2 mm of error: the mean of 20 surveys of 200 m")
    rng, to_stress = np.random.default_rng(1), E / 1e6
    for name, shape in (("flat", gaussian(0, 1)), ("wide trough", gaussian(0.3, 25))):
        for spacing in (1, 2, 5):
            site, found = Site(name, shape, 100, spacing), []
            for _ in range(20):
                readings = surveyed(site, rng)
                x, y = readings.values()
                profile, fine = profile_of(readings, error=ERROR), np.linspace(x[0], x[-1], 4 * len(x))
                through = CubicSpline(x, y, bc_type="clamped")(fine)[None]
                differentiated = np.abs(np.diff(y, 2)).max() / spacing**2 * RING.diameter / 2
                interpolated = peak_strains(fine, 0 * through, through, yields=False)[0]
                best = peak_strains(profile.x, *profile.at(np.zeros((1, profile.dimension))), yields=False)[0]
                sampled = np.median(sampled_strains(profile, rng, 20, yields=False))
                found.append((differentiated, interpolated, best, sampled))
            truth = to_stress * true_strain(site, yields=False)
            differentiated, interpolated, best, sampled = to_stress * np.mean(found, axis=0) - truth
            print(f"{name} ({truth:.1f}), every {spacing} m: differentiated {differentiated:.1f}, ", end="")
            print(f"interpolated {interpolated:.1f}")
            goal("  best estimate", best, most=7.7)
            goal("  median realization", sampled, most=15.4)
    for length in (1000, 4000):
        site = Site("flat", gaussian(0, 1), length / 2, 2)
        profiles = (profile_of(surveyed(site, rng), error=ERROR) for _ in range(3))
        strains = [interval_of(sampled_strains(profile, rng, 40, yields=False)) for profile in profiles]
        _, median, high = to_stress * np.mean(strains, axis=0)
        print(f"flat, every 2 m, 3 surveys of {length} m: top of the interval {high:.1f}")
        goal("  median realization", median, most=15.4)


def coverage() -> None:
    """An interval that lies above the truth is safe. One that lies below it should do so in 2.5% of surveys."""
    print(f"95% intervals of the peak strain, from {REALIZATIONS} realizations of each of {SURVEYS} surveys")
    for label, error in (("given", ERROR), ("estimated", None)):
        shares = []
        for seed, site in enumerate(SITES):
            rng, truth, ratios, unsolved = np.random.default_rng([2, seed]), true_strain(site), [], 0
            for _ in range(SURVEYS):
                strains = sampled_strains(profile_of(surveyed(site, rng), error=error), rng, REALIZATIONS)
                unsolved += np.isnan(strains).sum()
                ratios.append(interval_of(strains) / truth)
            low, median, high = np.transpose(ratios)
            shares.append((np.mean((low <= 1) & (high >= 1)), np.mean(high < 1)))
            print(
                f"{site.name}, error {label}: truth {truth:.3%}, covered {shares[-1][0]:.0%}, above the interval "
                f"{shares[-1][1]:.0%}; over the truth, interval {low.mean():.2f} to {high.mean():.2f}, median "
                f"{median.mean():.2f}, lowest top {high.min():.2f}; unsolved {unsolved}",
                flush=True,
            )
        covered, above = np.transpose(shares)
        goal(f"Covered, error {label}", covered.mean(), least=0.9)
        goal(f"Truth above the interval, error {label}", above.mean(), most=0.025)
        goal(f"Truth above the interval at the worst site, error {label}", above.max(), most=0.1)


def random_site(rng: np.random.Generator) -> Site:
    """One to three troughs, bowls or ramps that overlap, 20 to 200 mm deep. None is narrower than the spacing."""
    spacing, parts = rng.uniform(1, 2.5), []
    for _ in range(rng.integers(1, 4)):
        depth, width = 0.02 * 10 ** rng.uniform(), spacing * 5 ** rng.uniform()
        shapes = gaussian(depth, width), bowl(depth, 2.5 * width, rng.uniform(0, 10)), step(depth, width)
        parts.append((shapes[rng.integers(3)], rng.uniform(-20, 20)))
    return Site("random", lambda x: sum(shape(x - middle) for shape, middle in parts), 70, spacing)


def unseen() -> None:
    """Each site is surveyed once, unevenly, with a twentieth of its readings lost and an error of 1 to 5 mm."""
    rng, ratios = np.random.default_rng(5), {"given": [], "estimated": []}
    for _ in range(5 * SURVEYS):
        site, error = random_site(rng), rng.uniform(0.001, 0.005)
        x = np.arange(-site.half_length, site.half_length, site.spacing)
        x = (x + site.spacing * rng.uniform(-0.3, 0.3, len(x)))[rng.uniform(size=len(x)) > 0.05]
        readings = {"chainage": x, "settlement": site.settlement(x) + rng.normal(0, error, len(x))}
        for label, given in (("given", error), ("estimated", None)):
            strains = sampled_strains(profile_of(readings, error=given), rng, REALIZATIONS)
            ratios[label].append(interval_of(strains) / true_strain(site))
    for label, found in ratios.items():
        low, median, high = np.transpose(found)
        print(f"{len(low)} random sites, error {label}: median over the truth {np.median(median):.2f}, ", end="")
        print(f"interval {np.median(low):.2f} to {np.median(high):.2f}, lowest top {high.min():.2f}")
        goal("  covered", np.mean((low <= 1) & (high >= 1)), least=0.9)
        goal("  truth above the interval", np.mean(high < 1), most=0.025)


def size() -> None:
    rng = np.random.default_rng(3)
    for spacing in (0.1, 2.0):
        site = Site("long", lambda x: gaussian(0.2, 8)(x) + gaussian(0.04, 1.5)(x - 70), 1000 * spacing, spacing)
        readings = surveyed(site, rng)
        start = time.perf_counter()
        profile = profile_of(readings, error=ERROR)
        fitted = time.perf_counter()
        strains = sampled_strains(profile, rng, 50) / true_strain(site)
        each = (time.perf_counter() - fitted) / len(strains)
        print(f"2,000 readings {spacing} m apart: {profile.dimension} scores, {each * 1e3:.0f} ms for each solve")
        print(f"  peak strain over the truth's: {strains.min():.2f} to {strains.max():.2f}")
        goal("  seconds for the profile", fitted - start, most=20)
        tracemalloc.start()
        profile_of(readings, error=1.001 * ERROR)
        goal("  MB for the profile", tracemalloc.get_traced_memory()[1] / 1e6, most=500)
        tracemalloc.stop()


def centrifuge(folder: str = str(Path(__file__).parents[2] / "shared" / "data")) -> None:
    """There is no measured pipe to compare with. The curves were digitised to about 1 mm."""
    files = [Path(folder, f"centrifuge_greenfield_{name}.csv") for name in ("settlement", "horizontal")]
    if not all(file.exists() for file in files):
        print("The centrifuge troughs were not found, and are skipped")
        return
    rng, to_stress = np.random.default_rng(4), E / 1e6
    tables = [np.loadtxt(file, delimiter=",", skiprows=1) for file in files]
    for loss in np.unique(tables[0][:, 0]):
        (x, y), (places, u) = (table[table[:, 0] == loss, 1:].T * [[1], [1e-3]] for table in tables)
        both = np.union1d(x, places)
        columns = {"chainage": both, "settlement": np.full(len(both), np.nan), "horizontal": np.full(len(both), np.nan)}
        columns["settlement"][np.isin(both, x)], columns["horizontal"][np.isin(both, places)] = y, u
        vertical, whole = profile_of({"chainage": x, "settlement": y}, mirror=True), profile_of(columns, mirror=True)
        fit = curve_fit(lambda x, depth, width: gaussian(depth, width)(x), x, y, (y.max(), 5))[0]
        print(f"Volume loss {loss:g}%: peak {vertical.peak * 1e3:.1f} mm, read {y.max() * 1e3:.1f}; ", end="")
        print(f"best Gaussian {to_stress * true_strain(Site('', gaussian(*fit), 50, 1), yields=False):.1f} MPa")
        for name, profile in (("settlement alone", vertical), ("with horizontal movement", whole)):
            low, median, high = to_stress * interval_of(sampled_strains(profile, rng, 400, yields=False))
            print(f"  {name}: {median:.1f} MPa ({low:.1f} to {high:.1f}); sloping ends {len(profile.sloping_ends)}")
        misfit = np.interp(x, vertical.x, vertical.settlement.best) - y
        goal("  root mean square misfit, mm", 1e3 * np.sqrt(np.mean(misfit**2)), most=1)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (noise, coverage, unseen, size, centrifuge)}
    for name in sys.argv[1:2] or parts:
        parts[name](*sys.argv[2:])
    finish()
