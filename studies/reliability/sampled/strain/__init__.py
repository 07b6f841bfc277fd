"""What a study that limits strain is told beyond Q: wrinkling and rupture `apart`, and its `notes`."""
