"""The methods that estimate κ₂, and the choice among them."""
