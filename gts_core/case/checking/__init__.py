"""What makes a case invalid, and what makes a valid one doubtful."""
