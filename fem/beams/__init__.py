"""The pipe as a beam: buried, on springs, on supports, or sagging."""
