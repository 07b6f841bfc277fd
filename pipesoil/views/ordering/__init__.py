"""What every kind shows of a wall that is to be ordered: its deductions, its code checks, its rate and its steel."""
