"""Reading regions, and writing plans."""
