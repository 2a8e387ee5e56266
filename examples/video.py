"""Open each frame of a raw BGR video stream, with no array allocated per frame.

ffmpeg -i in.mp4 -f rawvideo -pix_fmt bgr24 - | python video.py table.h5 1280 720 > out.bgr
"""

import sys
from io import BufferedIOBase

import numpy as np

import lutmorph


def filter_stream(
    table: lutmorph.Table, width: int, height: int, source: BufferedIOBase, sink: BufferedIOBase
) -> None:
    # A separate output matters: with out=frame, the frame would be copied first.
    frame, result = np.empty((2, height, width, 3), np.uint8)
    footprint = lutmorph.disk(3)
    while source.readinto(frame) == frame.nbytes:
        lutmorph.opening(frame, footprint, order=table, out=result, bgr=True)
        sink.write(result)


if __name__ == "__main__":
    path, width, height = sys.argv[1:]
    filter_stream(lutmorph.load(path), int(width), int(height), sys.stdin.buffer, sys.stdout.buffer)
