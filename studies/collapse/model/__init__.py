"""The `PipeModel` of a collapse study: from scores to what soaking does to the pipe."""
