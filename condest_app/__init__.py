"""Everything that a person sees: the dashboard, the figures and the command."""
