"""The script that `condest app` gives to Streamlit, beside the settings that it needs."""

from condest_app.dashboard.site import main

main()
