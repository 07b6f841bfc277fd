"""The soaked zone that gives a wall its highest Q: the `zones` allowed, the `search` among them, and its `model`."""
