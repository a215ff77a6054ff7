"""What the commands write to disk."""
