"""One HTML file to explore results in. Python gathers its contents, and the scripts of `browser/` draw them."""
