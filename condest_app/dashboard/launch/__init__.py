"""What Streamlit is pointed at."""
