"""The compiled twin of the Python kernel."""
