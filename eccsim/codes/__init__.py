"""What is sent: one family of codes a file."""
