"""Checks that the installed `condest app` serves the themed dashboard, and its lesson opens."""

import runpy
import sys
from importlib.resources import files
from pathlib import Path

helpers = runpy.run_path(str(Path(sys.argv[1], "benchmarks", "server.py")))
for package in ("condest_core", "synthetic", "condest_app"):
    assert files(package).joinpath("py.typed").is_file(), package

command = [str(Path(sys.executable).with_name("condest")), "app", "--no-browser", "--port"]
with helpers["serving"](command, ".") as url, helpers["browser"]() as browser:
    page = browser.new_page()
    page.goto(url)
    page.get_by_text("Share of the error").wait_for(timeout=180_000)
    colour = page.locator(".play").evaluate("button => getComputedStyle(button).backgroundColor")
    assert colour == "rgb(31, 111, 181)", colour
    page.goto(Path("lesson.html").resolve().as_uri())
    page.wait_for_selector(".lesson[data-ready]", timeout=60_000)
print("The installed dashboard is served with its theme, and the installed lesson opens.")
