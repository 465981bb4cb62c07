"""What is to be run and what running yields, as plain data."""
