"""Prints each requirement in pyproject.toml that has a floor, pinned to that floor."""

import sys

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

with open("pyproject.toml", "rb") as file:
    settings = tomllib.load(file)
extras = settings["project"]["optional-dependencies"]
for_developers = ("bench", "lint", "test", "wheel")
for_users = [
    *settings["build-system"]["requires"],
    *settings["project"]["dependencies"],
    *(each for name, extra in extras.items() if name not in for_developers for each in extra),
]
pins = set()
for requirement in {*for_users, *(each for extra in extras.values() for each in extra)}:
    package, semicolon, marker = requirement.partition(";")
    if ">=" in package:
        pins.add(package.replace(">=", "==") + semicolon + marker)
    elif requirement in for_users:
        sys.exit(f"pyproject.toml: {requirement} has no floor")
print(*sorted(pins), sep="\n")
