"""Mathematics that knows no picture."""
