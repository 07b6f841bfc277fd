"""Reading what users write: numbers, units, distributions, study files and tables."""
