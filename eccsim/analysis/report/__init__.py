"""One HTML file to explore results in. Python gathers its contents, and `browser/` draws them."""
