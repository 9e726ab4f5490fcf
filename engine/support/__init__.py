"""What the engine needs of the machine and of Python: its compiled modules, its system, its collector."""
