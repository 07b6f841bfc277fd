"""What the benchmarks compare with: independent models, test problems and generated sites."""
