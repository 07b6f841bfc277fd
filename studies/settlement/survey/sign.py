"""Which way the ground has moved where a survey's value is positive. Soil holds a pipe far harder from below."""

import numpy as np

from montecarlo.variables import Floats
from studies.inputs.tables import Column, DataTable
from studies.settlement.survey.choice import refuse
from studies.settlement.survey.headings import implied_way, stated_way

_SIZEABLE = 1 / 3
"""Of the largest value."""
_NOTABLE = 0.01
"""In m: more than the noise of a usual survey."""
_ADVICE = 'write positive = "down" if settlement is positive in it, or positive = "up" if settlement is negative'


def positive_way(table: DataTable, column: Column, values: Floats, given: str | None, cautions: list[str]) -> str:
    """It is "down" or "up". `given` is the user's word, and `values` are as in the table."""
    heading, stated, implied = column.heading, stated_way(column.heading), implied_way(column.name)
    if given and stated and given != stated:
        refuse("positive", f'it is "{given}", but column "{heading}" says that {stated} is positive; correct one')
    noted = {way for text in (*table.titles, *table.asides.values()) if (way := stated_way(text))}
    if way := given or stated:
        if noted and way not in noted:
            cautions.append(f"A note in the table says that {noted.pop()} is positive, but {way} was taken.")
        elif implied and implied != way and values.max() > max(-values.min(), _NOTABLE):
            cautions.append(f'The largest values of "{heading}" were taken as movement {way}wards; check `positive`.')
        return way
    if implied is None:
        refuse("positive", f'column "{heading}" does not say which way is positive; {_ADVICE}')
    if noted - {implied}:
        refuse("positive", f'column "{heading}" and a note in the table differ on which way is positive; {_ADVICE}')
    sizeable = values[np.abs(values) > _SIZEABLE * np.abs(values).max()]
    if len(sizeable) and (sizeable < 0).all() and not noted:
        refuse("positive", f'the sizeable values of column "{heading}" are negative, so its sign is unclear; {_ADVICE}')
    if -values.min() > max(values.max(), _NOTABLE):
        cautions.append(f'The largest value of "{heading}" is negative. Positive was taken as {implied}; check that.')
    return implied
