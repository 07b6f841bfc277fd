"""Tables that more than one command shows."""

from collections.abc import Sequence

from pipesoil.display import text
from pipesoil.display.parts import TextTable
from studies.collapse.ground.profiles import profile_of
from studies.collapse.results import HandEstimate, MeshSize, SolvedDesign, Variant
from studies.collapse.schema import CollapseStudy
from studies.reliability.results import Design


def strata(study: CollapseStudy) -> TextTable:
    rows = []
    for i, stratum in enumerate(study.strata):
        wet = stratum.saturated
        laws = [band.law for band in wet.modulus or ()]
        moduli = [
            text.number(law.mean / 1e6, ".4g") + f" ± {text.number(law.std / 1e6, '.3g')}" * law.random for law in laws
        ]
        rows.append((
            f"{i + 1}  {study.stratum_name(i)}",
            text.number(profile_of(study).centre[i], ".4g"),
            text.fixed(stratum.density, 0),
            text.fixed(wet.density, 0),
            text.number(stratum.modulus / 1e6, ".4g"),
            (f"{moduli[0]} … {moduli[-1]}" if len(moduli) > 2 else "; ".join(moduli)) or text.NONE,
        ))  # fmt: skip
    header = "Stratum", "Thickness, m", "Density, kg/m³", "Soaked, kg/m³", "Modulus, MPa", "Soaked, MPa"
    return TextTable("", header, rows, "Thicknesses are those under the centre of the soaked zone." * (not study.level))


def mean_values(designs: Sequence[SolvedDesign]) -> TextTable:
    header = (
        "Wall, mm",
        "Pipe, mm",
        "Ground, centre, mm",
        "Ground, far, mm",
        "σ_dif max, MPa",
        "σ_dif min, MPa",
        "Peak, MPa",
    )
    rows = [
        (
            text.wall(d.wall),
            *map(text.mm, (d.pipe_settlement, d.ground_settlement.centre, d.ground_settlement.far)),
            *map(text.mpa, (d.differential_stress.max, d.differential_stress.min, d.peak_stress)),
        )
        for d in designs
    ]
    note = (
        "The pipe's settlement and σ_dif are added by soaking; the ground's includes its natural settlement. "
        "Peak is the largest |σ_dif + operating stress|."
    )
    return TextTable("Settlement and stress at mean values", header, rows, note, left=0)


def strains(study: CollapseStudy, designs: Sequence[SolvedDesign]) -> list[TextTable]:
    """For a study whose steel yields, or that limits strain."""
    header = "Wall, mm", "Strain max, %", "Strain min, %", "σ_l max, MPa", "σ_l min, MPa"
    rows = [
        (text.wall(d.wall), *map(_strain, (d.strain.max, d.strain.min)), *map(text.mpa, (stress.max, stress.min)))
        for d in designs
        if d.strain and (stress := d.total_stress)
    ]
    note = "At the outer fibre, tension positive. The strain is that from soaking plus α·cooling."
    note += " Each is the extreme reached at any time as the ground is soaked." * study.yields
    table = TextTable("Strain and total stress at mean values", header, rows, note, left=0)
    return [table] if rows and (study.yields or study.limits.reads_strain) else []


def _strain(value: float | None) -> str:
    return text.fixed(value, 3, 100)


def modelling(study: CollapseStudy, designs: Sequence[SolvedDesign]) -> list[TextTable]:
    """The effective width, what rests on it and on the second-order term, and the state of any contact.

    Beyond yield the stress hardly changes, so the strain is shown instead.
    """

    def peak_of(solved: SolvedDesign | Variant) -> float | None:
        return solved.strain.size if study.yields and solved.strain else solved.peak_stress

    shown, rows = _strain if study.yields else text.mpa, []
    for d in designs:
        own = peak_of(d) or 1e-9
        rows.append((text.wall(d.wall), f"As solved, with a width of {d.effective_width:g} m", shown(own), "", ""))
        for v in d.variants:
            peak = peak_of(v)
            figures = ("unstable", text.NONE) if peak is None else (shown(peak), f"{peak / own - 1:+.1%}")
            rows.append(("", v.change, *figures, text.fixed(v.probability_factor, 2)))
    header = "Wall, mm", "Model", "Peak strain, %" if study.yields else "Peak, MPa", "Change", "Factor on Q"
    columns = 4 + any(v.probability_factor for d in designs for v in d.variants)
    note = f"Peak {'strains' if study.yields else 'stresses'} are at mean values."
    note += " The factor is judged at the most likely failure." * (columns - 4)
    title = "How much the answer rests on the effective width and on the operating force"
    grids = [TextTable(title, header[:columns], [row[:columns] for row in rows], note, left=2)]
    states = [
        (
            text.wall(d.wall),
            text.mm(c.gap),
            text.mm(c.slip),
            *(text.number(x / 1e3, ".4g") for x in (c.axial, c.uplift, c.bearing)),
        )
        for d in designs
        if (c := d.contact)
    ]
    names = "Wall, mm", "Widest gap, mm", "Longest slip, mm", "Axial, kN/m", "Uplift, kN/m", "Bearing, kN/m"
    return grids + [TextTable("Contact at mean values, with the least capacities", names, states, left=0)] * bool(
        states
    )


def _factor_from_strain(design: Design) -> float | None:
    """A limit on strain is often fixed, so one point gives no ratio of chances. The verdict has what Q would gain."""
    gain, own = design.left_out.get("finer_strain"), design.failure.probability
    return 1 + gain / own if own and gain is not None else None


def mesh_checks(
    study: CollapseStudy, designs: Sequence[SolvedDesign], judged: Sequence[Design] = ()
) -> list[TextTable]:
    """`judged` has the verdict on each of the `designs`, where there is one."""
    factors = [d.mesh_check.probability_factor if d.mesh_check else None for d in designs]
    if study.yields and judged:
        factors = [_factor_from_strain(one) for one in judged]
    has_factor = not study.yields or any(factors)
    rows = [
        (
            text.wall(d.wall),
            f"{check.unknowns:,}",
            *[text.percent(check.strain_change, 2)] * study.yields,
            text.percent(check.stress_change, 2),
            text.percent(check.settlement_change, 2),
            *[text.fixed(factor, 3)] * has_factor,
            "yes" if check.converged else "no",
        )
        for d, factor in zip(designs, factors, strict=True)
        if (check := d.mesh_check)
    ]
    moves = *["Strain moves"] * study.yields, "Stress moves", "Settlement moves"
    header = "Wall, mm", "Unknowns", *moves, *["Factor on Q"] * has_factor, "Converged" if study.yields else "Within 1%"
    title = f"Mesh check: every cell {'and load step ' * study.yields}halved"
    note = "It has converged if the strain moves by 3% at most, and the others by 1%." * study.yields
    if study.yields and has_factor:
        note += " The factor allows for twice the change at the most likely failure, and is 1 if the strain falls."
    return [TextTable(title, header, rows, note, left=0)] if rows else []


def mesh_sentence(mesh: MeshSize, designs: Sequence[SolvedDesign]) -> str:
    half = ", on one half of the symmetric section" * mesh.mirrored
    unchecked = " Its convergence was not checked for this study; --check-mesh does that." * (not designs[0].mesh_check)
    return f"The mesh has {mesh.cells:,} nine-node cells and {mesh.unknowns:,} unknowns{half}.{unchecked}"


def by_hand(estimate: HandEstimate | None, design: SolvedDesign) -> list[TextTable]:
    if estimate is None:
        return []
    rows = [
        ("By hand, Σ ε_sl·h", text.mm(estimate.settlement)),
        (f"Computed at mean moduli, {text.wall(design.wall)} mm wall", text.mm(design.ground_settlement.added)),
    ]
    note = "The two rest on different tests, and only the computed one includes the added weight and the arching."
    note += f" ε_sl is extrapolated in: {', '.join(estimate.extrapolated)}." * bool(estimate.extrapolated)
    note += f" It is not given for: {', '.join(estimate.left_out)}." * bool(estimate.left_out)
    return [TextTable("Collapse of the ground at the centre", ("Method", "Settlement, mm"), rows, note)]
