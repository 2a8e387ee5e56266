"""Reports on gamuts, devices and lights.

Each command parses its arguments into a request (requests.py), and its module joins the parts
that the analyses return (section.py) into a `Report`. Saving that draws the figures, which is the
only step that imports matplotlib, and writes the page (page.py) and its folder (folder.py).
"""
