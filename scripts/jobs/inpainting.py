"""Remove an ink in the usual way with OpenCV. Usage: python inpainting.py IN INK OUT."""

import sys

import cv2
import numpy as np

# OpenCV's hues run from 0 to 180.
HUES = {"red": 0, "orange": 14, "yellow": 32, "green": 55, "blue": 112, "purple": 138, "pink": 162}


def inpainted(bgr: np.ndarray, ink: str) -> np.ndarray:
    hsv = cv2.cvtColor(bgr, cv2.COLOR_BGR2HSV)
    mask = np.zeros(bgr.shape[:2], np.uint8)
    for hue in HUES[ink], HUES[ink] + 180:
        mask |= cv2.inRange(hsv, (hue - 15, 60, 60), (hue + 15, 255, 255))
    mask = cv2.dilate(mask, np.ones((5, 5), np.uint8))
    return cv2.inpaint(bgr, mask, 3, cv2.INPAINT_TELEA)


if __name__ == "__main__":
    cv2.imwrite(sys.argv[3], inpainted(cv2.imread(sys.argv[1]), sys.argv[2]))
