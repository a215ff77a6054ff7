"""`streamlit run app.py` starts the dashboard."""

from condest_app.dashboard.site import main

main()
