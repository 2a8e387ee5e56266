"""Run `morph` and `erase` on files: from a parsed request, through the plan, to each image."""
