from .builder import build, exact
