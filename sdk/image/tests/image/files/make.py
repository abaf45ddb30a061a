"""Writes the image files of the tests with Pillow, OpenEXR, tifffile and imagecodecs.

Run it in this folder.
"""

import os
import struct

import imagecodecs
import numpy as np
import OpenEXR
import tifffile
from PIL import Image, ImageCms

RAMP = np.array([[[32 * x + 8, 60 * y + 20, 200] for x in range(8)] for y in range(4)], np.uint8)
LIGHT = RAMP.astype(np.float32) / 64

# 20×18 pixels of RGBA, so that tiles of 16 stick out on two sides.
CARD = np.array(
    [[[12 * x + 5, 14 * y + 3, 200, 255 - 4 * (x + y)] for x in range(20)] for y in range(18)],
    np.uint8,
)


def write_exr(name: str, header: dict[str, object], channels: dict[str, np.ndarray]) -> None:
    with OpenEXR.File(header | {"type": OpenEXR.scanlineimage}, channels) as file:
        file.write(name)


def linear_profile() -> bytes:
    """An ICC profile with the primaries of sRGB and straight curves."""
    white = [0.3127, 0.3290, 1]
    primaries = [0.64, 0.33, 1, 0.30, 0.60, 1, 0.15, 0.06, 1]
    return imagecodecs.cms_profile("rgb", whitepoint=white, primaries=primaries, gamma=1.0)


def write_tiffs() -> None:
    def write(name: str, pixels: np.ndarray, photometric: str, **options: object) -> None:
        options = {"compression": "zlib", "metadata": None} | options
        tifffile.imwrite(f"tiff/{name}.tif", pixels, photometric=photometric, **options)

    rgb, red, red_alpha = CARD[..., :3], CARD[..., 0], CARD[..., ::3]
    level = CARD.astype(np.float32) / 255
    straight = {"extrasamples": ["unassalpha"]}
    associated = {"extrasamples": ["assocalpha"]}
    multiplied = np.dstack([level[..., :3] * level[..., 3:], level[..., 3]])

    write("gray-float", level[..., 0], "minisblack", predictor=True)
    write("gray-half", level[..., 0].astype(np.float16), "minisblack", byteorder=">")
    write("gray-double", level[..., 0].astype(np.float64), "minisblack", tile=(16, 16))
    write("gray-u32", red.astype(np.uint32) * 0x01010101, "minisblack")
    write("gray-signed", np.round(level[..., 0] * -32767).astype(np.int16), "minisblack")
    write("gray-inverted", 255 - red, "miniswhite", byteorder=">")
    write("gray-lzw-tiles", red, "minisblack", compression="lzw", tile=(16, 16))
    write("gray-4-bits", red >> 4, "minisblack", bitspersample=4, compression=None)
    write("gray-12-bits", red.astype(np.uint16), "minisblack", bitspersample=12, compression=None)
    write("gray-alpha", red_alpha, "minisblack", rowsperstrip=5, **straight)
    write("gray-alpha-16", red_alpha.astype(np.uint16) * 257, "minisblack", **straight)
    write("rgb-half", level[..., :3].astype(np.float16), "rgb", tile=(16, 16), predictor=True)
    write("rgb-big", rgb.astype(np.uint16) * 257, "rgb", bigtiff=True, byteorder=">")
    write("rgb-mask", CARD, "rgb", extrasamples=["unspecified"], predictor=True)
    write("rgb-jpeg", rgb, "rgb", compression="jpeg", compressionargs={"level": 100})
    write("rgb-profile", rgb, "rgb", iccprofile=linear_profile())
    write("bright-profile", level[..., :3] * 50 - 5, "rgb", iccprofile=linear_profile())
    planes = np.moveaxis(CARD, 2, 0)
    write("rgba-planes", planes, "rgb", planarconfig="separate", tile=(16, 16), **straight)
    write("rgba-straight-float", level, "rgb", **straight)
    write("rgba-associated-float", multiplied, "rgb", **associated)
    write("rgba-associated", np.round(multiplied * 255).astype(np.uint8), "rgb", **associated)
    write("cmyk", np.dstack([255 - rgb, 0 * red]), "separated")
    ramp = np.arange(256, dtype=np.uint16)
    write("palette", red, "palette", colormap=np.stack([ramp, 255 - ramp, 0 * ramp]) * 257)
    picture = Image.fromarray(rgb)
    picture.convert("YCbCr").save("tiff/ycbcr.tif", compression="tiff_lzw")
    picture.convert("LAB").save("tiff/lab.tif", compression="tiff_lzw")
    Image.fromarray(red > 100).save("tiff/fax.tif", compression="group4")


def write_exrs() -> None:
    def plane(value: float) -> np.ndarray:
        return np.full((2, 2), value, np.float32)

    def write(name: str, channels: dict[str, float], **header: object) -> None:
        write_exr(f"exr/{name}.exr", header, {key: plane(value) for key, value in channels.items()})

    def chroma(weights: list[float]) -> dict[str, float]:
        luminance = float(np.dot(weights, [0.25, 0.5, 2]))
        return {"Y": luminance, "RY": 0.25 / luminance - 1, "BY": 2 / luminance - 1}

    write("red-green", {"R": 0.25, "G": 0.5})
    write("blue-alpha", {"B": 2, "A": 0.5})
    write("red", {"R": 0.25, "Z": 9})
    write("chroma", chroma([0.2126, 0.7152, 0.0722]))
    rec2020 = (0.708, 0.292, 0.170, 0.797, 0.131, 0.046, 0.3127, 0.3290)
    write("chroma-2020", chroma([0.2627, 0.6780, 0.0593]), chromaticities=rec2020)
    write("words", {"a.depth": 9, "key.red": 0.25, "key.green": 0.5, "key.blue": 2})
    write("vector", {"N.X": 0.25, "N.Y": 0.5, "N.Z": 2})
    write("layer-gray", {"mask.A": 0.5, "mask.Y": 0.25})
    color = {"R": plane(0.25), "G": plane(0.5), "B": plane(2)}
    parts = [OpenEXR.Part({}, {"Z": plane(9)}, "depth"), OpenEXR.Part({}, color, "color")]
    OpenEXR.File(parts).write("exr/parts.exr")


def write_others() -> None:
    picture = Image.fromarray(RAMP)
    picture.save("plain.tga")
    picture.save("packed.tga", compression="tga_rle", orientation=1)
    picture.quantize(32).save("palette.tga")
    picture.save("plain.bmp")
    picture.quantize(32).save("palette.bmp")
    picture.save("lossless.webp", lossless=True)
    card = Image.fromarray(CARD)
    card.save("card.tga")
    card.save("card.webp", lossless=True, icc_profile=linear_profile())
    card.save("lossy.webp", quality=100)
    card.convert("RGB").save("card.jpg", quality=95)
    card.convert("RGB").save("restarts.jpg", quality=95, subsampling=0, restart_marker_blocks=2)
    Image.new("L", (20, 18), 128).save("gray.jpg")

    # One pixel after a BITMAPV5HEADER, and then its profile.
    profile = linear_profile()
    header = struct.pack("<IiiHH40x4s52xII4x", 124, 1, 1, 1, 24, b"DEBM", 128, len(profile))
    with open("profile.bmp", "wb") as file:
        file.write(struct.pack("<2sI4xI", b"BM", 142 + len(profile), 138))
        file.write(header + bytes([51, 51, 51, 0]) + profile)


def main() -> None:
    picture = Image.fromarray(RAMP)
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    picture.save("tagged.png", icc_profile=srgb)
    picture.quantize(32).save("palette.png")
    picture.save("progressive.jpg", quality=100, subsampling=0, progressive=True)
    picture.save("lzw.tif", compression="tiff_lzw")
    Image.fromarray(RAMP[..., 0].astype(np.uint16) * 257).save("gray16.png")

    with open("flat.hdr", "wb") as file:
        # An exponent of 130 makes each mantissa count 1/64.
        file.write(b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 4 +X 8\n")
        file.write(np.dstack([RAMP, np.full((4, 8), 130, np.uint8)]).tobytes())

    planes = {name: LIGHT[..., i].copy() for i, name in enumerate("RGB")}
    half = {f"beauty.{name}": plane.astype(np.float16) for name, plane in planes.items()}
    write_exr("layer.exr", {"compression": OpenEXR.PIZ_COMPRESSION}, half)
    windows: dict[str, object] = {
        "displayWindow": (np.int32([0, 0]), np.int32([7, 3])),
        "dataWindow": (np.int32([2, 1]), np.int32([7, 3])),
    }
    write_exr("cropped.exr", windows, {name: plane[1:, 2:].copy() for name, plane in planes.items()})

    for folder in ["tiff", "exr"]:
        os.makedirs(folder, exist_ok=True)
    write_tiffs()
    write_exrs()
    write_others()


if __name__ == "__main__":
    main()
