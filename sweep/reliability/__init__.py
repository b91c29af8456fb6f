"""The reliability index of any limit state. Nothing here knows of beams."""
