"""From a laboratory's file to groups of values, with an account of how it was understood."""
