"""A figure that was drawn in SI, redrawn in US units. The label of each axis says which unit it is in."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.category import StrCategoryLocator
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Annotation, Text
from matplotlib.ticker import FixedLocator
from matplotlib.transforms import Affine2D

from pipesoil.display.units.wording import UsWording


def convert_figure(figure: Figure, wording: UsWording) -> None:
    """The data are scaled, and not only the labels, so ticks come out round and what a user adds is in US units."""
    panels = [ax for ax in figure.axes if ax.get_label() != "<colorbar>"]
    # Panels may share an axis, so everything is read before anything is changed.
    plans = [(ax, [_factor(ax, name, panels, wording) for name in "xy"], ax.axis()) for ax in panels]
    for ax, (x, y), _ in plans:
        for artist in (*ax.lines, *ax.collections, *ax.patches, *ax.texts, *ax.images):
            _scale(artist, ax, x, y)
        for inner in (ax, *ax.child_axes):
            _relabel(inner.xaxis, x, wording)
            _relabel(inner.yaxis, y, wording)
    for ax, (x, y), (left, right, bottom, top) in plans:
        ax.set(xlim=(left * x, right * x), ylim=(bottom * y, top * y))
        labelled: list[Any] = [*ax.get_children(), *ax.containers]
        for entry in labelled:
            if isinstance(label := entry.get_label(), str):
                entry.set_label(wording.sentence(label))
    for written in figure.findobj(Text):
        written.set_text(wording.sentence(written.get_text()))


def _factor(ax: Axes, name: str, panels: list[Axes], wording: UsWording) -> float:
    """A panel with no label of its own has that of one whose axis it shares, or for x that of the one below it."""
    related = [ax, *(ax.get_shared_x_axes() if name == "x" else ax.get_shared_y_axes()).get_siblings(ax)]
    if name == "x" and (place := ax.get_subplotspec()):
        related += [one for one in panels if (spec := one.get_subplotspec()) and spec.colspan == place.colspan]
    for one in related:
        axis = one.xaxis if name == "x" else one.yaxis
        if label := axis.get_label_text():
            to = wording.heading(label, _size(axis))[1]
            return to.factor if to else 1.0
    return 1.0


def _size(axis: Axis) -> float:
    return float(np.abs(axis.get_view_interval()).max())


def _scale(artist: Artist, ax: Axes, x: float, y: float) -> None:
    """A line across the whole panel, such as the target's, has only one of its directions in the data's units."""
    if isinstance(artist, Annotation):
        if artist.xycoords == "data":
            artist.xy = artist.xy[0] * x, artist.xy[1] * y
        if artist.anncoords == "data":
            artist.xyann = artist.xyann[0] * x, artist.xyann[1] * y
        return
    transform: Any = artist.get_offset_transform() if isinstance(artist, PathCollection) else artist.get_transform()
    in_data = getattr(transform, "contains_branch_separately", None) or transform.contains_branch_seperately
    x, y = np.where(in_data(ax.transData), (x, y), 1.0)
    if x == y == 1:
        return
    if isinstance(artist, PathCollection):
        artist.set_offsets(np.multiply(artist.get_offsets(), (x, y)))
    elif isinstance(artist, Line2D):
        artist.set_data(*(np.asarray(artist.get_xydata()) * (x, y)).T)
    else:
        # A patch's own transform, from its unit shape to the data, is applied before the one that is set.
        artist.set_transform(Affine2D().scale(x, y) + Artist.get_transform(artist))


def _relabel(axis: Axis, factor: float, wording: UsWording) -> None:
    """Ticks that were placed by hand move with the data, and their labels are read under that of the axis."""
    label = axis.get_label_text()
    if isinstance(axis.get_major_locator(), FixedLocator | StrCategoryLocator) and len(axis.get_majorticklocs()):
        places = np.asarray(axis.get_majorticklocs())
        written = axis.get_major_formatter().format_ticks(list(places))
        column = wording.column(label, written)
        shown = column[1] if column else [wording.sentence(one) for one in written]
        if factor != 1 or shown != written:
            axis.set_ticks(places * factor, shown)
    axis.set_label_text(wording.heading(label, _size(axis))[0])
