"""Makes a photo small, and strips it of all but its pixels."""

import io

from PIL import Image, ImageOps

from console.errors import HonbuError
from console.i18n import _

LONGEST_SIDE = 1280  # a report must still cross a satellite link
_QUALITY = 75
# A JPEG is decoded at a fraction of its size. The others take 4 bytes a pixel, several times over.
_MOST_PIXELS = {"JPEG": 65_000_000, "MPO": 65_000_000, "PNG": 17_000_000, "WEBP": 17_000_000}


def shrink_photo(content: bytes, name: str) -> bytes:
    """Return a JPEG, PNG or WebP as a small, upright JPEG. `name` is for the error.

    Only the pixels are copied, so where, when and by whom it was taken stay behind.
    """
    try:
        with Image.open(io.BytesIO(content), formats=("JPEG", "PNG", "WEBP")) as photo:
            if photo.width * photo.height > _MOST_PIXELS[photo.format or ""]:
                raise Image.DecompressionBombError
            photo.thumbnail((LONGEST_SIDE, LONGEST_SIDE), reducing_gap=1.5)
            upright = ImageOps.exif_transpose(photo).convert("RGBA")
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        raise HonbuError(_("{name} has too many pixels.").format(name=name)) from None
    except Exception as error:  # decoders fail in many ways on damaged files
        message = _("{name} cannot be read as a photo. JPEG and PNG can.")
        raise HonbuError(message.format(name=name)) from error
    bare = Image.new("RGB", upright.size, "white")
    bare.paste(upright, mask=upright)
    bare.save(jpeg := io.BytesIO(), "JPEG", quality=_QUALITY)
    return jpeg.getvalue()
