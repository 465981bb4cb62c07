"""What happens to a codeword on its way, and the random streams."""
