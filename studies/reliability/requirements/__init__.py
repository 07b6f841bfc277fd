"""What a wall must satisfy besides Q: a design code, a failure rate, and Q again before anything has corroded."""
