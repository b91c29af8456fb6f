"""What a Study is, and the value of its inputs at any point."""
