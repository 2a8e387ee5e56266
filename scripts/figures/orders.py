"""Draw the image of docs/orders.md: one photograph, dilated under each order."""

from skimage import data

import lutgen
import lutmorph as lm
from figures.sheets import sheet


def draw() -> None:
    table = lutgen.table()
    photo = data.astronaut()[225:425, 100:340]
    recipes = {
        "potential, continuous ring": {"ring": "continuous"},
        "potential, 8 levels": {"levels": 8},
        "potential, charge at blue": {"charge": "#40308c:-200"},
        **{name: {"order": name} for name in ("hls-luminance", "hls-saturation", "hls-hue")},
        **{name: {"order": name} for name in ("peters-hue", "hls-weighted-hue")},
        "multi-hue 15, 255": {"order": "multi-hue", "hues": "15,255"},
        **{name: {"order": name} for name in ("lexicographic", "linear", "bit-mix")},
        "distance to orange": {"order": "distance", "reference": "#e66432"},
    }
    orders = {"potential": table} | {name: lutgen.exact(**one) for name, one in recipes.items()}
    orders |= {"dles": lm.DLES(), "dles, 1h": lm.DLES("1h"), "les": lm.LES()}
    orders |= {"white-distance": lm.WhiteDistance(), "marginal": lm.Marginal()}
    results = {name: lm.dilation(photo, lm.disk(2), order=order) for name, order in orders.items()}
    sheet("orders.png", {"Photograph": photo} | results, 4, size=10)
