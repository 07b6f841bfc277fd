"""Run folders: their files, their lock and their saved blocks."""
