"""US customary units. Views and studies write SI, and what they have written is converted here."""
