"""The web server that `serve` starts: its HTTPS, request limits and error pages."""
