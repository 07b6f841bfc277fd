"""The pipe as it is bought: its size, its grade, and what is deducted from its wall."""
