"""What runs in the browser, and the code that hands it over."""
