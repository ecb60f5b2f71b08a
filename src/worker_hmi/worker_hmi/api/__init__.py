"""The HTTP routes, as docs/http.md describes them."""
