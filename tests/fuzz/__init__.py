"""Differential fuzzing: on damaged input, the compiled modules must do exactly what their Python twins do."""
