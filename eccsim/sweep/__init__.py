"""The sweep file, its points and stop rules, and running one chunk."""
