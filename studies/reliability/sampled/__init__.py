"""Q by sampling a `PipeModel`: `run` and `design` for every kind that has one."""
