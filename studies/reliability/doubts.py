"""Ways of failing that a model leaves out of Q."""

from dataclasses import dataclass

CAUSES = {
    "hoop_stress": "the hoop stress alone has {chance} of yield. Q leaves that out.",
    "operating_stress": (
        "pressure and heat alone have {chance} of yield, by von Mises, as the hoop stress meets an axial compression. "
        "Q leaves that out."
    ),
    "buckling": "the operating thrust buckles the pipe{how_likely}.",
    "unheld": "the operating thrust buckles the pipe unless its middle is held.",
    "second_order": "the operating thrust magnifies the bending, which adds about {value} to Q.",
    "few_tests": (
        "the doubt that few tests leave takes the chance of failure up to {value}. "
        "That is the top of the predictive Q's interval, with all that Q leaves out."
    ),
    "coarse_mesh": "the mesh is too coarse for the peak of the stress, so Q may be far too low.",
    "finer_strain": "finer cells and load steps raise the strain, which adds about {value} to Q.",
    "hidden_step": "the readings are too sparse to rule out a step that would fail the pipe, with {chance}.",
    "short_model": "the ends of the model hold the pipe, and a longer one adds about {value} to Q.",
    "code_check": "a code check fails.",
    "failure_rate": "the failure rate is not shown to meet its target.",
    "whole_wall": "the whole nominal wall, as it is laid, has up to {chance} of failure. Q is for a thinner one.",
    "yielding": (
        "a strain limit is read from elastic steel beyond yield, which has {chance}. "
        "Real strain gathers where steel yields, so Q may be far too low."
    ),
}
"""What a model may leave out, and how each reservation reads."""

WEAK_STEEL = ("hoop_stress", "operating_stress")
"""These fail the same weak steel that Q counts, so they are held against the target alone and not added to Q."""

OVERLAPPING = (*WEAK_STEEL, "few_tests", "hidden_step", "whole_wall", "code_check", "failure_rate")
"""The causes that are not added to Q. The predictive Q holds Q's own failures, a hidden step takes the place of the
smooth ground, and the whole wall that of the corroded one. The last two are requirements, and are 1 when missed."""

SURE_FAILURES = (*WEAK_STEEL, "buckling")
"""These are failures in themselves. The others leave it open whether the pipe fails."""


@dataclass(frozen=True)
class Doubt:
    """One way of failing that Q leaves out, and its probability."""

    cause: str
    """A key of `CAUSES`."""
    chance: float
    detail: str = ""
    """A sentence with the figures behind it, or with what to do."""
    apart: float = 0.0
    """Of a cause in `OVERLAPPING`, any part that is known not to coincide with Q."""

    @property
    def added(self) -> float:
        """What it may add to Q."""
        return self.apart if self.cause in OVERLAPPING else self.chance

    def sentence(self, where: str) -> str:
        certain, value = self.chance > 0.995, f"{self.chance:.1e}"
        chance = "a near certain chance" if certain else f"{'an' if value[0] == '8' else 'a'} {value} chance"
        reason = CAUSES[self.cause].format(chance=chance, value=value, how_likely=f", with {chance}" * (not certain))
        return f"{where} {reason} {self.detail}".rstrip()
