"""Checks notebooks against nbformat's schema, and that Jupyter would save them unchanged."""
import json
import sys
import warnings

import nbformat

for path in sys.argv[1:]:
    with open(path, encoding="utf-8") as file:
        text = file.read()
    with warnings.catch_warnings():
        # The validator mends some faults, such as a repeated id, with only a warning.
        warnings.simplefilter("error")
        notebook = json.loads(text)
        nbformat.validate(notebook)
    if notebook != json.loads(text):
        sys.exit(f"the validator had to mend {path}")
    if nbformat.writes(nbformat.reads(text, as_version=4)).strip() != text.strip():
        sys.exit(f"Jupyter would save {path} differently")
