"""A line on supports."""

from collections.abc import Iterator
from typing import Any

from pipesoil.display import text
from pipesoil.display.parts import Chapter, TextTable
from pipesoil.views.design import DesignView
from pipesoil.views.walls import WallsView, governing
from studies.aboveground.results import AbovegroundDesignResult, AbovegroundRunResult
from studies.aboveground.run import LineInWind


def _gusts(result: AbovegroundRunResult) -> str:
    return " No gust factor was given, so this leaves out gusts." * (result.study.wind.gust_factor is None)


def _location_and_scale(location: float, scale: float) -> str:
    return f"location {text.fixed(location, 2)} and scale {text.fixed(scale, 2)} m/s"


class AbovegroundRunView(WallsView):
    result: AbovegroundRunResult

    def headline(self) -> str:
        return super().headline() + _gusts(self.result)

    def _life(self) -> TextTable:
        def year(age: int | None) -> str:
            return "not in its life" if age is None else f"year {age}"

        rows = [
            (
                text.wall(d.wall),
                *map(year, d.target_lost),
                text.chance(d.failure.probability),
                text.chance(d.gev_probability),
            )
            for d in self.result.designs
        ]
        header = "Wall, mm", "Target may be lost in", "Is surely lost in", "Q, central wind", "Q, GEV wind"
        return TextTable(f"Over a life of {self.result.study.ageing.years} years", header, rows, left=0)

    def _region(self) -> TextTable:
        design, years = governing(self.result.designs), self.result.study.ageing.years
        rows = [
            (
                f"{p.age:g}",
                text.number(p.pressure / 1e6, ".3g"),
                p.remark,
                text.fixed(p.moment, 2, 1e-3),
                text.fixed(p.wind_load, 2, 1e-3),
                text.fixed(p.wind_speed),
            )
            for p in sorted(design.region, key=lambda p: (p.age, p.pressure))
            if p.age in (0, years // 2, years)
        ]
        header = "Age, years", "Pressure, MPa", "Remark", "Moment, kN·m", "Wind load, kN/m", "Wind speed, m/s"
        return TextTable(
            f"Limiting loads at {text.wall(design.wall)} mm, at mean strength and temperature", header, rows, left=3
        )

    def _wind(self) -> str:
        wind = self.result.wind
        laws = "The box is given as a table."
        if wind.gumbel:
            laws = f"Gumbel, from {wind.years} annual maxima: {_location_and_scale(*wind.gumbel)}."
        laws += f" GEV: {_location_and_scale(*wind.gev[:2])}, shape {wind.gev[2]:.3f}." if wind.gev else ""
        speeds = " and ".join(map(text.fixed, (wind.speed_50_years, wind.speed_1000_years)))
        return f"{laws} The 50- and 1,000-year winds are {speeds} m/s."

    def _resilience(self) -> list[TextTable]:
        rows = [
            (
                f"{c.age:g}",
                f"{c.load_factor:g}",
                *(f"{values[0]:.4f}" for values in (c.sampled, c.normal, c.laguerre)),
                f"{c.laguerre_gap:.3f}",
                "yes" if c.laguerre_negative else "no",
            )
            for c in governing(self.result.designs).resilience
        ]
        header = "Age, years", "Load factor", "Sampled", "Normal", "Laguerre", "Its gap", "Goes negative"
        count = self.result.resilience_samples
        note = f"From {count:,} samples, so within about ±{1 / count**0.5:.3f}. The gap is from their distribution."
        return [TextTable("Resilience at the design resistance", header, rows, note, left=0)] * bool(rows)

    def details(self) -> list[TextTable]:
        return [self._life(), self._region(), *self._resilience()]

    def chapters(self) -> Iterator[Chapter]:
        from pipesoil.views.aboveground import figures  # noqa: PLC0415 - slow to import

        result, design = self.result, governing(self.result.designs)
        if result.computed:
            drawn = result.details_as(LineInWind)
            yield Chapter("The line", [figures.moments(drawn.line, design)])
            yield Chapter("The wind", [figures.wind(drawn.climate), self._wind()])
        yield Chapter("The admissible region", [figures.region(result, design), self._region()])
        yield Chapter("Failure probability with age", [figures.ageing(result, design), self._life()])
        if design.resilience:
            yield Chapter("Resilience", [figures.resilience(result, design), *self._resilience()])
        if len(result.designs) > 1:
            yield self.against_wall({"GEV wind": [(d.wall, d.gev_probability) for d in result.designs]})

    def rows(self) -> list[dict[str, Any]]:
        return [
            row | {"target_may_be_lost_in_year": d.target_lost[0], "gev_probability": d.gev_probability}
            for row, d in zip(super().rows(), self.result.designs, strict=True)
        ]


class AbovegroundDesignView(DesignView, AbovegroundRunView):
    result: AbovegroundDesignResult
