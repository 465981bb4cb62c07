"""The sequential course generators and their two programs."""
