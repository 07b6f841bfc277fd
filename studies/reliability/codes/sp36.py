"""Checks after SP 36.13330, which follows SNiP 2.05.06-85.

R1n and R2n are the specified tensile and yield strengths. A longitudinal compression may reach only the share
ψ(x) = √(1 − 0.75x²) − 0.5x of a resistance, where x is the share that the hoop stress takes. That is von Mises.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import sqrt

from studies.reliability.codes.loading import CheckedPipe, LoadCase, checked, mm, mpa, term, thermal, worst
from studies.reliability.codes.results import CodeCheck
from studies.reliability.codes.schema import DesignCode

_STRENGTH, _NO_PLASTIC_STRAIN = "after SP 36, strength", "after SP 36, no plastic strain"


@dataclass(frozen=True)
class _Resistance:
    symbol: str
    value: float
    working: str

    def beside(self, hoop: float, longitudinal: float) -> tuple[float, str]:
        """What is left of it for a longitudinal stress, with the working."""
        if not longitudinal < 0:
            return self.value, f"Limit in tension = {self.symbol} = {mpa(self.value)}"
        share = hoop / self.value
        psi = sqrt(1 - 0.75 * share**2) - 0.5 * share if share < 1 else 0.0
        return psi * self.value, (
            f"Limit in compression = ψ·{self.symbol} = {psi:.4f} × {mpa(self.value)} = {mpa(psi * self.value)}, with "
            f"ψ = √(1 − 0.75x²) − 0.5x{', or zero,' * (share >= 1)} at x = σh/{self.symbol} = {share:.4f}"
        )


@dataclass(frozen=True)
class Sp36Checks:
    code: DesignCode
    pipe: CheckedPipe

    def of(self, cases: Sequence[LoadCase]) -> Iterator[CodeCheck]:
        yield self._wall()
        if self.pipe.restrained:
            yield worst(check for case in cases for check in self._axial(case))
        hoop, working = self._hoop(self.code.design_pressure)
        limit = self._against_yield
        yield checked("Hoop stress", _NO_PLASTIC_STRAIN, hoop, limit.value, "design pressure", [working, limit.working])
        if self.pipe.restrained:
            yield worst(check for case in cases for check in self._longitudinal(case))

    @property
    def _against_rupture(self) -> _Resistance:
        m, k1, kn = map(self.code.factor, ("m", "k1", "kn"))
        value = self.pipe.least_tensile * m / (k1 * kn)
        numbers = f"{mpa(self.pipe.least_tensile)} × {m:g} / ({k1:g} × {kn:g})"
        return _Resistance("R1", value, f"R1 = R1n·m/(k1·kn) = {numbers} = {mpa(value)}")

    @property
    def _against_yield(self) -> _Resistance:
        m, divisor, kn = map(self.code.factor, ("m", "yield_divisor", "kn"))
        value = self.pipe.least_yield * m / (divisor * kn)
        numbers = f"{mpa(self.pipe.least_yield)} × {m:g} / ({divisor:g} × {kn:g})"
        return _Resistance("Ra", value, f"Ra = R2n·m/({divisor:g}·kn) = {numbers} = {mpa(value)}")

    def _wall(self) -> CodeCheck:
        n, pressure, resistance = self.code.factor("n"), self.code.design_pressure, self._against_rupture
        needed = n * pressure * self.pipe.diameter / (2 * (resistance.value + n * pressure))
        factored = f"{n:g} × {pressure / 1e6:.5g} MPa"
        numbers = f"{factored} × {mm(self.pipe.diameter)} / [2 × ({mpa(resistance.value)} + {factored})]"
        working = [
            resistance.working,
            f"t = n·p·D/[2·(R1 + n·p)] = {numbers} = {mm(needed)}",
            f"Limit = the wall that is solved = {mm(self.pipe.wall)}",
        ]
        return checked("Wall for pressure", _STRENGTH, needed, self.pipe.wall, "design pressure", working, unit="m")

    def _hoop(self, pressure: float, n: float | None = None) -> tuple[float, str]:
        wall = self.pipe.wall
        bore = self.pipe.diameter - 2 * wall
        hoop = (n or 1) * pressure * bore / (2 * wall)
        symbol, factor = ("n·", f"{n:g} × ") if n else ("", "")
        numbers = f"{factor}{pressure / 1e6:.5g} MPa × {mm(bore)} / (2 × {mm(wall)})"
        return hoop, f"σh = {symbol}p·(D − 2t)/(2t) = {numbers} = {mpa(hoop)}"

    def _axial(self, case: LoadCase) -> Iterator[CodeCheck]:
        """With factored pressure and no bending. It is the condition that the code's iterated wall comes to."""
        for ground in case.ground.axial:
            value, limit, working = self._along(case, ground, "N/A", self._against_rupture, self.code.factor("n"))
            yield checked("Axial stress", _STRENGTH, value, limit, case.loads.name, working)

    def _longitudinal(self, case: LoadCase) -> Iterator[CodeCheck]:
        for name, ground in case.fibres():
            value, limit, working = self._along(case, ground, "(N/A ± M/W)", self._against_yield)
            yield checked("Longitudinal stress", _NO_PLASTIC_STRAIN, value, limit, name, working)

    def _along(
        self, case: LoadCase, ground: float, symbol: str, resistance: _Resistance, n: float | None = None
    ) -> tuple[float, float, list[str]]:
        poisson = self.pipe.poisson if self.code.poisson is None else self.code.poisson
        (hoop, of_hoop), (heat, of_heat) = self._hoop(case.loads.pressure, n), thermal(self.pipe, case.loads)
        total = poisson * hoop + heat + ground
        limit, of_limit = resistance.beside(hoop, total)
        numbers = f"{poisson:g} × {mpa(hoop)} {term(heat)} {term(ground)}"
        of_total = f"σl = ν·σh − E·α·ΔT + {symbol} = {numbers} = {mpa(total)}"
        return abs(total), limit, [of_hoop, of_heat, of_total, resistance.working, of_limit]
