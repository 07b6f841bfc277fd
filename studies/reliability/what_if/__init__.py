"""What a study's assumptions hide: other `laws` for it, and the `walls` that quick estimates of Q lead to."""
