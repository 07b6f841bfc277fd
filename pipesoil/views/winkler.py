"""A section in ordinary ground."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pipesoil.display import text
from pipesoil.display.parts import Chapter, Picture, TextTable
from pipesoil.views.design import DesignView
from pipesoil.views.walls import WallsView, governing
from studies.reliability.operating import ring_of
from studies.winkler.results import WinklerDesignResult, WinklerRunResult


class WinklerRunView(WallsView):
    result: WinklerRunResult

    def _criterion(self, name: str, title: str, unit: str, scale: float) -> TextTable:
        rows = [
            (
                text.wall(d.wall),
                text.number(found.std * scale, ".4g"),
                *(text.fixed(value, 3) for value in (found.frequency, found.bandwidth, found.characteristic_maximum)),
                text.fixed(found.beta, 3),
                text.chance(found.papers_probability),
                text.chance(found.failure and found.failure.probability),
            )
            for d in self.result.designs
            for found in [getattr(d, name)]
        ]
        return TextTable(
            title,
            ("Wall, mm", f"Std, {unit}", "ω_e, 1/m", "Bandwidth", "γ₀", "β", "Q, papers", "Q, Rice"),
            rows,
            left=0,
        )

    def details(self) -> list[TextTable]:
        return [
            self._criterion("strength", "Strength: the bending moment along the pipe", "kN·m", 1e-3),
            self._criterion("settlement", "Settlement about its mean", "mm", 1e3),
        ]

    def _spectra(self) -> Picture:
        from pipesoil.display import drawing  # noqa: PLC0415 - slow to import

        result, wall = self.result, governing(self.result.designs).wall
        ring = ring_of(result.study, wall)
        own, alpha, theta = (result.stiffness / (ring.modulus * ring.inertia)) ** 0.25, result.alpha, result.theta
        omega = np.union1d(np.linspace(0, max(4 * own, 1.5 * theta), 600), [theta])
        load = 1 / ((omega - theta) ** 2 + alpha**2) + 1 / ((omega + theta) ** 2 + alpha**2)
        sag = load / (omega**4 + own**4) ** 2
        with drawing.style():
            figure, (left, right) = drawing.panels(
                ["The ground", f"Spectra, {text.wall(wall)} mm wall"], "", "", share=False
            )
            d = np.linspace(0, min(4 / alpha, 40 * np.pi / (theta or 1e-12)), 800)
            left.plot(d, np.exp(-alpha * d) * np.cos(theta * d), color=drawing.INK)
            left.set(xlabel="Distance, m", ylabel="Correlation")
            for name, values in (("Load", load), ("Settlement", sag), ("Bending moment", sag * omega**4)):
                right.plot(omega, values / values.max(), label=name)
            right.set(xlabel="Wavenumber, 1/m", ylabel="Share of its peak")
            caption = (
                f"α = {text.number(alpha, '.4g')} and θ = {text.number(theta, '.4g')} per metre, "
                f"on springs of {text.number(result.stiffness / 1e3, '.5g')} kN/m²."
            )
            return Picture("spectra", drawing.png(figure), caption)

    def chapters(self) -> Iterator[Chapter]:
        yield Chapter("The random functions", [self._spectra(), *self.details()])
        if self.result.command != "design":
            papers = [(d.wall, d.strength.papers_probability) for d in self.result.designs]
            yield self.against_wall({"The papers' formula": papers})

    def rows(self) -> list[dict[str, Any]]:
        keys = "std", "frequency", "bandwidth", "characteristic_maximum", "beta", "papers_probability"
        return [
            row
            | {f"{name}_{key}": getattr(getattr(d, name), key) for name in ("strength", "settlement") for key in keys}
            for row, d in zip(super().rows(), self.result.designs, strict=True)
        ]


class WinklerDesignView(DesignView, WinklerRunView):
    result: WinklerDesignResult


VIEWS = {"run": WinklerRunView, "solve": WinklerRunView, "design": WinklerDesignView}
