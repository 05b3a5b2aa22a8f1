"""From a formula to running code.

`function` says what a calculator takes and in which order it works. `lowering` turns that into
elementary `operations`, either `as_written` for a reader or `optimised` for speed. `statements`
gives them names and text, and a file in `targets` writes each of the `languages`. What the code
calls is in `runtime`, and `calculator` loads the Python.
"""
