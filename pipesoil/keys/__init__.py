"""The keys of a study file in words, for the report and for an editor's completion."""
