"""Checks after ASME B31.8 and B31.4, for restrained pipe.

S_H = p·D/(2t) and S_L = ν·S_H − E·α·ΔT + N/A ± M/W. S is the specified minimum yield strength.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import sqrt

from studies.reliability.codes.loading import CheckedPipe, LoadCase, checked, mm, mpa, term, thermal, worst
from studies.reliability.codes.results import CodeCheck
from studies.reliability.codes.schema import B31_4, B31_8, DesignCode

_CLAUSES = {
    B31_8: {"hoop": "841.1.1", "longitudinal": "833.3", "combined": "833.4"},
    B31_4: {"hoop": "403.2.1", **dict.fromkeys(("longitudinal", "combined", "expansion"), "table 403.3.1-1")},
}
_POISSON_OF_B31_8 = 0.3
_SYMBOLS = {"design_factor": "F", "joint_factor": "Ej", "temperature_factor": "T"}


@dataclass(frozen=True)
class _Fibre:
    case: str
    hoop: float
    longitudinal: float
    working: list[str]


@dataclass(frozen=True)
class AsmeChecks:
    code: DesignCode
    pipe: CheckedPipe

    def of(self, cases: Sequence[LoadCase]) -> Iterator[CodeCheck]:
        hoop, working = self._hoop(self.code.design_pressure)
        yield self._check("Hoop stress", "hoop", hoop, "design pressure", [working], "design_factor", "joint_factor")
        if not self.pipe.restrained:
            return
        if self.code.name == B31_4:
            yield worst(map(self._expansion, cases))
        fibres = [fibre for case in cases for fibre in self._fibres(case)]
        yield worst(map(self._longitudinal, fibres))
        yield worst(map(self._combined, fibres))

    def _hoop(self, pressure: float) -> tuple[float, str]:
        diameter, wall = self.pipe.diameter, self.pipe.wall
        hoop = pressure * diameter / (2 * wall)
        return hoop, f"SH = p·D/(2t) = {pressure / 1e6:.5g} MPa × {mm(diameter)} / (2 × {mm(wall)}) = {mpa(hoop)}"

    def _fibres(self, case: LoadCase) -> Iterator[_Fibre]:
        usual = _POISSON_OF_B31_8 if self.code.name == B31_8 else self.pipe.poisson
        poisson = usual if self.code.poisson is None else self.code.poisson
        (hoop, of_hoop), (heat, of_heat) = self._hoop(case.loads.pressure), thermal(self.pipe, case.loads)
        for name, ground in case.fibres():
            total = poisson * hoop + heat + ground
            numbers = f"{poisson:g} × {mpa(hoop)} {term(heat)} {term(ground)}"
            of_total = f"SL = ν·SH − E·α·ΔT + (N/A ± M/W) = {numbers} = {mpa(total)}"
            yield _Fibre(name, hoop, total, [of_hoop, of_heat, of_total])

    def _expansion(self, case: LoadCase) -> CodeCheck:
        stress, working = thermal(self.pipe, case.loads)
        return self._check("Thermal stress", "expansion", abs(stress), case.loads.name, [working], "expansion_factor")

    def _longitudinal(self, fibre: _Fibre) -> CodeCheck:
        value = abs(fibre.longitudinal)
        return self._check(
            "Longitudinal stress", "longitudinal", value, fibre.case, fibre.working, "longitudinal_factor"
        )

    def _combined(self, fibre: _Fibre) -> CodeCheck:
        hoop, along = fibre.hoop, fibre.longitudinal
        if self.code.criterion == "von_mises":
            name, value = "Combined stress, by von Mises", sqrt(along**2 - along * hoop + hoop**2)
            working = f"√(SL² − SL·SH + SH²) = √(({mpa(along)})² − ({mpa(along)}) × {mpa(hoop)} + ({mpa(hoop)})²)"
        else:
            sizes = abs(hoop - along), abs(hoop), abs(along)  # A NaN comes first, so that max keeps it.
            name, value = "Combined stress, by shear", max(sizes)
            working = f"max(|SH − SL|, |SH|, |SL|) = max({', '.join(map(mpa, sizes))})"
        lines = [*fibre.working, f"{working} = {mpa(value)}"]
        return self._check(name, "combined", value, fibre.case, lines, "combined_factor")

    def _check(self, name: str, clause: str, value: float, case: str, working: list[str], *factors: str) -> CodeCheck:
        """The limit is S times the `factors`, and in B31.8 times T."""
        code, limit = self.code, self.pipe.least_yield
        factors += ("temperature_factor",) * (code.name == B31_8)
        for key in factors:
            limit *= code.factor(key)
        symbols = "·".join(_SYMBOLS.get(key, "k") for key in factors)
        numbers = " × ".join(f"{code.factor(key):g}" for key in factors)
        of_limit = f"Limit = {symbols}·S = {numbers} × {mpa(self.pipe.least_yield)} = {mpa(limit)}"
        return checked(
            name, f"after {code.name} {_CLAUSES[code.name][clause]}", value, limit, case, [*working, of_limit]
        )
