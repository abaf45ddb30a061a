"""Writes the image files of the tests with Pillow and OpenEXR. Run it in this folder."""

import numpy as np
import OpenEXR
from PIL import Image, ImageCms

RAMP = np.array([[[32 * x + 8, 60 * y + 20, 200] for x in range(8)] for y in range(4)], np.uint8)
LIGHT = RAMP.astype(np.float32) / 64


def write_exr(name: str, header: dict[str, object], channels: dict[str, np.ndarray]) -> None:
    with OpenEXR.File(header | {"type": OpenEXR.scanlineimage}, channels) as file:
        file.write(name)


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


if __name__ == "__main__":
    main()
