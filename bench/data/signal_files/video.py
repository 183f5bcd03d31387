"""A pulse trace from a video of a face: find the face, average its skin, and project the colours."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from bench.data.locate import read_head
from bench.data.signal_files.recording import Recording
from bench.errors import InputError
from bench.types import Array, Mask

SEARCH_PIXELS = 320  # frames are shrunk to this before the search for a face
SEARCH_EVERY_SECONDS = 1.0
LOST_AFTER_SECONDS = 2.5
MOVED = 0.15  # of the face's width: a box that jittered with every search would put steps in the trace
SKIN_CR, SKIN_CB = (133, 173), (77, 127)  # Chai and Ngan (1999)
PROJECTION_SECONDS = 1.6
MAX_SECONDS = 3600
MAX_FRAME_RATE = 1000

Box = tuple[int, int, int, int]


def open_video(path: Path) -> Recording:
    """The trace at the video's frame rate: NaN wherever no face was in view."""
    cv2 = _opencv(path)
    read_head(path)
    capture = cv2.VideoCapture(str(path.absolute()), cv2.CAP_FFMPEG)
    try:
        fs = capture.get(cv2.CAP_PROP_FPS)
        if not capture.isOpened() or not 0 < fs <= MAX_FRAME_RATE:
            raise InputError(f"{path} is damaged, or is not a video that OpenCV decodes. Save it again as MP4.")
        if capture.get(cv2.CAP_PROP_FRAME_COUNT) > MAX_SECONDS * fs:
            raise InputError(f"{path} is over the limit of {MAX_SECONDS // 60} minutes of video. Cut it into parts.")
        frames = np.array(list(_skin_colours(cv2, capture, fs))).reshape(-1, 4)
    finally:
        capture.release()
    times, colours = frames[:, 0], frames[:, 1:]
    if not np.isfinite(colours).any():
        raise InputError(f"No face was found in the {len(frames):,} frames of {path}. It must be lit and seen face on.")
    if (np.diff(times) > 0).all():  # phones vary their frame rate
        even = times[0] + np.arange(round((times[-1] - times[0]) * fs) + 1) / fs
        colours = np.column_stack([np.interp(even, times, channel) for channel in colours.T])
    return Recording.of({"ppg": project(colours, fs)}, fs)


def project(colours: Array, fs: float) -> Array:
    """Blood volume from (frames, 3) RGB means, by the plane orthogonal to the skin (Wang et al., 2017)."""
    width = max(2, round(PROJECTION_SECONDS * fs))
    total, overlaps = np.zeros(len(colours)), np.zeros(len(colours))
    for start in range(len(colours) - width + 1):
        window = colours[start : start + width]
        if not (window > 0).all():
            continue
        red, green, blue = (window / window.mean(axis=0)).T
        first, second = green - blue, green + blue - 2 * red
        pulse = first + second * (first.std() / second.std() if second.std() > 0 else 0.0)
        total[start : start + width] -= pulse - pulse.mean()  # more blood makes the skin less green
        overlaps[start : start + width] += 1
    return total / np.where(overlaps > 0, overlaps, np.nan)


def _opencv(path: Path) -> Any:
    remedy = "Install the video extra: in the checkout, `make setup EXTRAS=video` or `pip install '.[video]'`."
    try:
        import cv2
    except ImportError as error:
        raise InputError(f"{path} is a video, which needs OpenCV. {remedy}") from error
    if not hasattr(cv2, "CascadeClassifier") or not _cascade(cv2).is_file():
        raise InputError(f"{path} is a video, and OpenCV {cv2.__version__} ships no face detector; 4.x does. {remedy}")
    return cv2


def _cascade(cv2: Any) -> Path:
    return Path(cv2.data.haarcascades, "haarcascade_frontalface_default.xml")


def _skin_colours(cv2: Any, capture: Any, fs: float) -> Iterator[tuple[float, ...]]:
    """For each frame, its time and the mean red, green and blue of the face's skin."""
    detector = cv2.CascadeClassifier(str(_cascade(cv2)))
    box: Box | None = None
    skin = np.empty((0, 0), dtype=bool)
    seen = 0
    for number in range(round(MAX_SECONDS * fs)):
        decoded, frame = capture.read()
        if not decoded:
            return
        if box is None or number - seen >= SEARCH_EVERY_SECONDS * fs:  # so a failed search is retried on every frame
            if found := _largest_face(cv2, detector, frame):
                seen = number
                if box is None or np.abs(np.subtract(found, box)).max() > MOVED * box[2]:
                    box, skin = found, _skin(cv2, _crop(frame, found))
            elif number - seen > LOST_AFTER_SECONDS * fs:
                box = None
        colour = [math.nan] * 3 if box is None else cv2.mean(_crop(frame, box), skin.view(np.uint8))[2::-1]
        yield (capture.get(cv2.CAP_PROP_POS_MSEC) / 1000, *colour)


def _largest_face(cv2: Any, detector: Any, frame: np.ndarray) -> Box | None:
    scale = min(1.0, SEARCH_PIXELS / max(frame.shape))
    grey = cv2.resize(cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY), None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    smallest = min(grey.shape) // 8
    faces = detector.detectMultiScale(grey, scaleFactor=1.15, minNeighbors=4, minSize=(smallest, smallest))
    if not len(faces):
        return None
    left, top, width, height = (int(value / scale) for value in max(faces, key=lambda face: face[2]))
    return left, top, width, height


def _crop(frame: np.ndarray, box: Box) -> np.ndarray:
    """The middle of the face: the box's sides hold hair and background."""
    left, top, width, height = box
    return frame[top : top + height, left + width // 5 : left + width - width // 5]


def _skin(cv2: Any, face: np.ndarray) -> Mask:
    """The pixels of skin colour; all of them where light or complexion leaves few within the usual bounds."""
    _, red, blue = cv2.cvtColor(face, cv2.COLOR_BGR2YCrCb).transpose(2, 0, 1)
    skin = (SKIN_CR[0] <= red) & (red <= SKIN_CR[1]) & (SKIN_CB[0] <= blue) & (blue <= SKIN_CB[1])
    return skin if skin.mean() > 0.2 else np.ones_like(skin)
