"""A group's histogram, Q-Q plot and correlation function."""

import numpy as np

from montecarlo.fits.small_samples import FITTED_FAMILIES
from montecarlo.variables import Floats
from pipesoil.display import drawing
from pipesoil.display.drawing import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED
from pipesoil.display.parts import Picture
from studies.laboratory.results import Correlation, GroupResult

_COLOURS = dict(zip(FITTED_FAMILIES, (BLUE, ORANGE, GREY, GREEN, PURPLE, RED), strict=True))


def of_group(index: int, group: GroupResult, values: Floats) -> list[Picture]:
    x = np.sort(values)
    ranks = np.unique(np.linspace(0, len(x) - 1, 150).round().astype(int))
    with drawing.style():
        figure = drawing.blank(3.3)
        histogram, quantiles = figure.subplots(1, 2)
        heights = histogram.hist(x / 1e6, min(40, 3 + int(np.sqrt(len(x)))), density=True, color="#ccd3da")[0]
        line = np.linspace(max(x[0] - 0.2 * np.ptp(x), x[0] / 20), x[-1] + 0.1 * np.ptp(x), 200)
        for fit in group.fits:
            law, colour = FITTED_FAMILIES[fit.distribution].law(*fit.parameters.values()), _COLOURS[fit.distribution]
            width = 2.2 if fit.distribution == group.best else 1
            with np.errstate(all="ignore"):
                histogram.plot(
                    line / 1e6, law.pdf(line) * 1e6, color=colour, linewidth=width, label=fit.distribution.title()
                )
            quantiles.plot(
                law.ppf((ranks + 0.5) / len(x)) / 1e6,
                x[ranks] / 1e6,
                ".-",
                color=colour,
                linewidth=width / 2,
                markersize=2 * width,
            )
        quantiles.axline((x[0] / 1e6,) * 2, slope=1, color=INK, linewidth=0.8)
        histogram.set(xlabel="Value, MPa", ylabel="Density, 1/MPa", ylim=(0, 1.35 * np.max(heights)))
        quantiles.set(xlabel="Quantile of the fitted law, MPa", ylabel="Measured, MPa")
        caption = "Histogram and Q-Q plot. The bold law has the lowest AIC; a perfect fit would follow the black line."
        pictures = [Picture(f"group-{index + 1}", drawing.png(figure), caption)]
        return pictures + ([_correlation(index, group.correlation)] if group.correlation else [])


def _correlation(index: int, found: Correlation) -> Picture:
    figure, ax = drawing.single(2.7)
    d = np.linspace(0, found.lags[-1], 400)
    ax.plot(found.lags, found.values, "o", color=INK, markersize=4, label="Measured")
    for name, fit, colour in (("Exponential", found.exponential, BLUE), ("Damped cosine", found.damped_cosine, ORANGE)):
        ax.plot(d, np.exp(-fit.alpha * d) * np.cos(fit.theta * d), color=colour, label=name)
    ax.set(xlabel="Distance, m", ylabel="Correlation")
    return Picture(f"correlation-{index + 1}", drawing.png(figure), "The correlation function and its two fits.")
