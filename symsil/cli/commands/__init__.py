"""The commands, each a plain function. `cli/app.py` lists them by job."""
