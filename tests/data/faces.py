"""Renders a video of a drawn face whose skin pulses in a known way."""

import numpy as np

SIZE = (240, 200)
SKIN_BGR = np.array([125.0, 155.0, 205.0])
ABSORPTION_BGR = np.array([0.53, 0.77, 0.33])  # the pulse's strength in each colour (de Haan and van Leest, 2014)


def draw_face():
    """A picture, and which of its pixels are skin."""
    import cv2

    shade = np.zeros(SIZE[::-1], np.float32)
    cv2.ellipse(shade, (120, 100), (55, 74), 0, 0, 360, 1.0, -1)
    head = shade > 0
    for side in (-24, 24):
        cv2.ellipse(shade, (120 + side, 84), (17, 10), 0, 0, 360, 0.65, -1)
        cv2.ellipse(shade, (120 + side, 85), (10, 5), 0, 0, 360, 0.2, -1)
        cv2.line(shade, (108 + side, 71), (132 + side, 71), 0.35, 4)
    cv2.ellipse(shade, (120, 118), (12, 4), 0, 0, 360, 0.6, -1)
    cv2.ellipse(shade, (120, 139), (21, 5), 0, 0, 360, 0.45, -1)
    picture = np.where(head[..., None], shade[..., None] * SKIN_BGR, (90.0, 70.0, 50.0))
    return cv2.GaussianBlur(picture, (0, 0), 2), shade == 1


def write_video(path, volume, fps, visible, light):
    """`volume` darkens the skin, `light` scales the whole picture, and the face shows in `visible` frames."""
    import cv2

    picture, skin = draw_face()
    grain = np.random.default_rng(0).normal(0, 1.5, (7, *picture.shape))
    writer = cv2.VideoWriter(str(path), cv2.VideoWriter_fourcc(*"FFV1"), fps, SIZE)
    for number, (blood, shown, lamp) in enumerate(zip(volume, visible, light, strict=True)):
        frame = picture * (1 - 0.02 * blood * ABSORPTION_BGR * skin[..., None]) if shown else np.full_like(picture, 70)
        writer.write(np.clip(lamp * frame + grain[number % 7], 0, 255).round().astype(np.uint8))
    writer.release()
