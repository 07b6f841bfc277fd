"""What a collapse study's assumptions hide: its `alternatives`, their `estimates`, and the result `explained`."""
