"""The words that only the pages need."""
