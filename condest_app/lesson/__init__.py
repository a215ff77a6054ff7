"""The lesson: its text, and the page that is made of it."""
