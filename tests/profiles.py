"""ICC profiles and files of patches, made from known models."""

import struct

import colour
import numpy as np

D50 = np.array([0.9642, 1, 0.8249])


def fixed(values):
    return np.rint(np.ravel(values) * 65536).astype(">i4").tobytes()


def matrix_profile(name, parametric=None, with_chad=True, more=()):
    space = colour.RGB_COLOURSPACES[name]
    matrix = colour.normalised_primary_matrix(space.primaries, space.whitepoint)
    white = matrix.sum(axis=1)
    chad = colour.adaptation.matrix_chromatic_adaptation_VonKries(white, D50, "Bradford")
    if parametric:
        kind = [1, 3, 4, 5, 7].index(len(parametric))
        curve = b"para" + struct.pack(">IHH", 0, kind, 0) + fixed(parametric)
    else:
        samples = np.rint(space.cctf_decoding(np.linspace(0, 1, 1024)) * 65535).astype(">u2")
        curve = b"curv" + struct.pack(">II", 0, 1024) + samples.tobytes()
    tags = {b"wtpt": b"XYZ \0\0\0\0" + fixed(D50 if with_chad else white)}
    if with_chad:
        tags[b"chad"] = b"sf32\0\0\0\0" + fixed(chad)
    for letter, column in zip((b"r", b"g", b"b"), (chad @ matrix).T, strict=True):
        tags |= {letter + b"XYZ": b"XYZ \0\0\0\0" + fixed(column), letter + b"TRC": curve}
    tags.update(more)
    return profile_of(tags)


def display(rgb):
    """XYZ under D50 of a panel with three gammas, a lit black, and a white subpixel."""
    matrix = colour.RGB_COLOURSPACES["sRGB"].matrix_RGB_to_XYZ
    light = rgb ** [2.0, 2.2, 2.5]
    xyz = (light + 0.6 * light.prod(axis=-1, keepdims=True) + 0.004) @ matrix.T
    white = 1.604 * matrix.sum(axis=1)
    return xyz @ colour.adaptation.matrix_chromatic_adaptation_VonKries(white, D50, "Bradford").T


def lattice(side):
    return np.indices((side,) * 3).reshape(3, -1).T / (side - 1)


def table_tag(model=display, side=33):
    """A lut16Type that gives L*a*b*."""
    lab = colour.XYZ_to_Lab(model(lattice(side)), colour.XYZ_to_xy(D50))
    stored = np.rint(np.add(lab, [0, 128, 128]) * [652.8, 256, 256]).astype(">u2").tobytes()
    lines = struct.pack(">6H", *[0, 65535] * 3)
    start = (
        b"mft2" + struct.pack(">I3Bx", 0, 3, 3, side) + fixed(np.eye(3)) + struct.pack(">2H", 2, 2)
    )
    return start + lines + stored + lines


def table_profile(version=2, kind=b"scnrRGB Lab "):
    tags = {b"wtpt": b"XYZ \0\0\0\0" + fixed(D50), b"A2B0": table_tag()}
    return profile_of(tags, kind, version)


def patches_text(rgb, model=display, full=100):
    rows = np.column_stack([np.arange(len(rgb)) + 1, rgb * full, model(rgb) * 100])
    data = "".join(f"{n:.0f} " + " ".join(f"{v:.4f}" for v in rest) + "\n" for n, *rest in rows)
    return (
        "CTI3\nBEGIN_DATA_FORMAT\nSAMPLE_ID RGB_R RGB_G RGB_B XYZ_X XYZ_Y XYZ_Z\nEND_DATA_FORMAT\n"
        f"NUMBER_OF_SETS {len(rgb)}\nBEGIN_DATA\n{data}END_DATA\n"
        "CAL\nBEGIN_DATA_FORMAT\nRGB_I RGB_R\nEND_DATA_FORMAT\nBEGIN_DATA\n0 0\nEND_DATA\n"
    )


def profile_of(tags, kind=b"mntrRGB XYZ ", version=4):
    start, directory, body = 132 + 12 * len(tags), b"", b""
    for tag, data in tags.items():
        directory += struct.pack(">4sII", tag, start + len(body), len(data))
        body += data
    header = struct.pack(
        ">I4xI12s12x4s28x", start + len(body), version << 24 | 0x100000, kind, b"acsp"
    )
    return (header + fixed(D50)).ljust(128, b"\0") + struct.pack(">I", len(tags)) + directory + body
