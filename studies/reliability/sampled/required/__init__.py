"""The `Requirements` of any sampled kind of study."""
