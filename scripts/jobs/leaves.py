"""Compare two tables with pixel classifiers, at measuring the diseased fraction of leaves.

The folder holds images/NAME.jpg and masks/NAME_mask.png. In a mask, red marks a lesion, #00b000
the leaf, and black the background.
"""

import csv
import time
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
from scipy import ndimage
from skimage.color import rgb2lab
from sklearn.ensemble import RandomForestClassifier

from jobs.board import fill, load, row, run

COMMANDS = (
    "lutgen build --examples training/ --labels masks/ --classes 'red,#00b000:black' -o leaf.h5",
    "lutgen build --examples training/ --labels masks/ --classes 'red:#00b000' -o lesion.h5",
    "lutgen morph select leaves/ --lut lesion.h5 --within leaf.h5 --measure severity.csv "
    "--overlay checks/",
)
BACKGROUND, LEAF, LESION = range(3)
_FOLDS = 4
_SAMPLES = 6000  # of each image
# From an RGB image to the class of each pixel.
Classifier = Callable[[np.ndarray], np.ndarray]


def _mask_of(image: Path) -> Path:
    return image.parents[1] / "masks" / f"{image.stem}_mask.png"


def _classes(image: Path) -> np.ndarray:
    mask = load(_mask_of(image))
    return np.where(mask[..., 0] > 128, LESION, np.where(mask[..., 1] > 128, LEAF, BACKGROUND))


def _severity(classes: np.ndarray) -> float:
    return 100 * (classes == LESION).sum() / max((classes != BACKGROUND).sum(), 1)


def _samples(training: list[Path]) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(0)
    colours, classes = [], []
    for path in training:
        own = _classes(path).ravel()
        places = rng.choice(len(own), _SAMPLES, replace=False)
        colours.append(load(path).reshape(-1, 3)[places])
        classes.append(own[places])
    return np.concatenate(colours)[None], np.concatenate(classes)


def _forest(training: list[Path]) -> Classifier:
    colours, classes = _samples(training)
    forest = RandomForestClassifier(50, min_samples_leaf=10, n_jobs=-1, random_state=0)
    forest.fit(rgb2lab(colours)[0], classes)
    return lambda image: forest.predict(rgb2lab(image).reshape(-1, 3))


def _bayes(training: list[Path], has_priors: bool) -> Classifier:
    """Train naive Bayes on histograms of H, S and V. PlantCV's version uses no priors."""
    colours, classes = _samples(training)
    hsv = cv2.cvtColor(colours, cv2.COLOR_RGB2HSV)[0]
    counts = [[np.bincount(one, minlength=256) for one in hsv[classes == k].T] for k in range(3)]
    smooth = ndimage.gaussian_filter1d(np.array(counts, float), 2) + 1e-6
    scores = np.log(smooth / smooth.sum(axis=2, keepdims=True))
    priors = np.log(np.bincount(classes))[:, None] * has_priors

    def classify(image: np.ndarray) -> np.ndarray:
        channels = cv2.cvtColor(image, cv2.COLOR_RGB2HSV).reshape(-1, 3).T
        return (priors + sum(scores[:, c, channels[c]] for c in range(3))).argmax(axis=0)

    return classify


def _by_tables(training: list[Path], tested: list[Path], work: Path) -> tuple[list[float], ...]:
    fill(work / "training", training)
    fill(work / "masks", [_mask_of(path) for path in training])
    fill(work / "leaves", tested)
    seconds = []
    for line in COMMANDS:
        start = time.perf_counter()
        run(line, work)
        seconds.append(time.perf_counter() - start)
    with open(work / "severity.csv", newline="") as file:
        shares = {Path(one["file"]).name: 100 * float(one["share"]) for one in csv.DictReader(file)}
    return [shares[path.name] for path in tested], [sum(seconds[:2]), seconds[2]]


def _by_rival(
    train: Callable[[list[Path]], Classifier], training: list[Path], tested: list[Path]
) -> tuple[list[float], ...]:
    start = time.perf_counter()
    classify = train(training)
    middle = time.perf_counter()
    found = [_severity(classify(load(path))) for path in tested]
    return found, [middle - start, time.perf_counter() - middle]


def leaves(folder: Path, work: Path) -> None:
    """Evaluate each method by four-fold cross-validation."""
    images = sorted((folder / "images").glob("*.jpg"))
    folds = [(sorted({*images} - {*images[i::_FOLDS]}), images[i::_FOLDS]) for i in range(_FOLDS)]
    truth = np.array([_severity(_classes(path)) for _, tested in folds for path in tested])
    methods = {
        "two tables": lambda *fold: _by_tables(*fold, work),
        "a random forest": lambda *fold: _by_rival(_forest, *fold),
        "naive Bayes": lambda *fold: _by_rival(lambda own: _bayes(own, False), *fold),
        "naive Bayes with priors": lambda *fold: _by_rival(lambda own: _bayes(own, True), *fold),
    }
    sickest = np.argsort(truth)[-3:]
    for name, method in methods.items():
        found, seconds = zip(*(method(*fold) for fold in folds), strict=True)
        errors = np.concatenate(found) - truth
        training_time, measuring = np.mean(seconds, axis=0)
        text = (
            f"{np.abs(errors).mean():.2f}, with a median of {np.median(np.abs(errors)):.2f} and "
            f"{np.abs(errors).max():.1f} at most; on the three most diseased, "
            f"{errors[sickest].round(1)} of {truth[sickest].round(1)}; "
            f"{training_time:.1f} s to train, {measuring:.2f} s for {len(folds[0][1])} leaves"
        )
        cells = (text, "") if name == "two tables" else ("", text)
        row(
            f"Severity, of {truth.mean():.1f}% on average, by {name}",
            "Mean error in points",
            *cells,
        )
