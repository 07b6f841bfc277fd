"""The verdict on a list of walls, for any kind whose result has `designs` and a `target`."""

from typing import Any

from pipesoil import text
from pipesoil.view import Grid, View
from studies.results import Failure


def stated(failure: Failure) -> str:
    return f"Q = {text.chance(failure.probability)} (95% interval {text.interval(failure.interval)})"


def failure_columns(failure: Failure) -> dict[str, Any]:
    """A failure as columns of summary.csv."""
    low, high = failure.interval
    figures = {"probability": failure.probability, "interval_low": low, "interval_high": high}
    return figures | {"beta": failure.beta, "cov": failure.cov, "method": failure.method}


class WallsView(View):
    def governing(self) -> Any:
        """The thinnest wall that meets the target; failing that, the one that comes closest."""
        meeting = [design for design in self.result.designs if design.verdict == "meets"]
        if meeting:
            return min(meeting, key=lambda design: design.wall)
        return min(self.result.designs, key=lambda d: (d.verdict == "fails", d.failure.probability, -d.wall))

    def status(self) -> str:
        return str(self.governing().verdict)

    def meets_target(self) -> bool:
        return all(design.verdict == "meets" for design in self.result.designs)

    def headline(self) -> str:
        designs, best = self.result.designs, self.governing()
        wall, q, target = f"{text.wall(best.wall)} mm", stated(best.failure), text.target(self.result.target)
        if best.verdict == "undecided":
            return f"Undecided: at {wall}, {q} holds the target of {target}. More samples may settle it."
        if len(designs) == 1:
            return f"The {wall} wall {best.verdict} the target of {target}, with {q}."
        if best.verdict == "fails":
            return f"No listed wall meets the target of {target}. The closest is {wall}, with {q}."
        thicker = [text.wall(d.wall) for d in designs if d.wall > best.wall and d.verdict != "meets"]
        caution = f" Thicker is not always safer here: {', '.join(thicker)} mm does not meet it." if thicker else ""
        return f"The thinnest listed wall that meets the target of {target} is {wall}, with {q}.{caution}"

    def verdicts(self) -> Grid:
        rows = [
            (
                text.wall(d.wall),
                text.chance(d.failure.probability),
                text.interval(d.failure.interval),
                text.percent(d.failure.cov),
                text.fixed(d.failure.beta, 2),
                d.verdict,
            )
            for d in self.result.designs
        ]
        header = "Wall, mm", "Q", "95% interval", "Variation", "β", "Verdict"
        return Grid(f"Direct estimate against the target of {text.target(self.result.target)}", header, rows, left=0)

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"wall_m": d.wall, "verdict": d.verdict, "target": self.result.target, **failure_columns(d.failure)}
            for d in self.result.designs
        ]


def design_headline(result: Any) -> str:
    """For any kind's result of `design`."""
    target, wall, q = text.target(result.target), text.wall(result.best_wall), stated(result.failure)
    if result.wall is None:
        span = f"{text.wall(result.curve[0].wall)} to {text.wall(result.curve[-1].wall)} mm"
        shown = "meets" if result.failure.verdict(result.target) == "fails" else "is shown to meet"
        return f"No wall from {span} {shown} the target of {target}. The best is {wall} mm, with {q}."
    low, high = result.wall_interval
    within = f" (the limit lies between {low * 1e3:.1f} and {high * 1e3:.1f} mm)" * (low < high)
    return (
        f"The thinnest wall that meets the target of {target} is {wall} mm{within}: {result.steel_mass:.0f} tonnes "
        f"of steel per km. Fresh samples confirm it, with {q}."
    )


def design_curve(result: Any) -> Grid:
    rows = [
        (
            text.wall(p.wall),
            f"{p.steel_mass:.0f}",
            text.chance(p.failure.probability),
            text.interval(p.failure.interval),
            text.fixed(p.failure.beta, 2),
            p.verdict,
        )
        for p in result.curve
    ]
    return Grid("Walls tried", ("Wall, mm", "Steel, t/km", "Q", "95% interval", "β", "Verdict"), rows, left=0)


def design_rows(result: Any) -> list[dict[str, Any]]:
    """summary.csv: the confirmation first, then the walls tried."""
    verdict = result.failure.verdict(result.target)
    walls = [
        ("best" if result.wall is None else "chosen", result.best_wall, result.steel_mass, verdict, result.failure)
    ]
    walls += [("tried", p.wall, p.steel_mass, p.verdict, p.failure) for p in result.curve]
    names = "role", "wall_m", "steel_kg_per_m", "verdict"
    return [dict(zip(names, row, strict=True)) | failure_columns(failure) for *row, failure in walls]
