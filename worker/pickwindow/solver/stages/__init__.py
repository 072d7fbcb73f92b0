"""What each engine does in each stage, and how the time is divided."""
