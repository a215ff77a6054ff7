"""Any input, turned into the products that the methods need."""
