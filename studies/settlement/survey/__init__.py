"""From a surveyor's table to a smooth random profile of the ground's movement.

`reading.read_survey` takes the keys of `schema` to readings, by way of `headings`, `choice`, `chainage` and `sign`,
with an `account` of what it understood.

`profile.SurveyProfile` conditions a `spline` on them, with the `roughness` that they show, levels it beyond the `ends`,
and keeps the `modes` that are `felt` by a pipe. `notes` says what the readings cannot tell.
"""
