"""`python -m condest_app` is the `condest` command."""

from condest_app.cli import main

main()
