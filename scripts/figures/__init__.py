"""Draw the images of the manual. scripts/draw_docs.py runs these modules."""
