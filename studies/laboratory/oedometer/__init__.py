"""From the readings of oedometer tests to moduli and collapsibility."""
