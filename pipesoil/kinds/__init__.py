"""How each kind of study is shown: one subpackage for each, with a View for each of its commands."""
