"""Numbers and results in plain words, for the library, the command and the pages alike."""
