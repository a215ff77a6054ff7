"""The tabs under Explore's instrument, one module each."""
