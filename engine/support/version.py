"""The package's version, in a module that the build can read without importing the engine."""

VERSION = "0.3.0"
