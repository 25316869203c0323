"""The release's number. It lies here so that any layer can import it without a circle."""

__version__ = "0.3.0"
