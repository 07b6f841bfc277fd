"""A pipeline on supports, under wind, support movement and corrosion."""
