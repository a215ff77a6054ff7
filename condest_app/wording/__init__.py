"""Numbers and verdicts as text, for the pages and the command alike."""
