"""A buried pipe across a locally soaked length of collapsible ground."""
