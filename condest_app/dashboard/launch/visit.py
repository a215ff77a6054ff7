"""The script that `serve.py` runs for each visitor, beside the settings that it needs."""

from condest_app.dashboard.site import main

main()
