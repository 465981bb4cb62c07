"""What a constellation achieves in Gaussian noise, with hard decisions and with soft ones."""
