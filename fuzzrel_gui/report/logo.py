"""The logo, between a picture file, the text that the project stores, and an image."""

import base64
from pathlib import Path

from PySide6.QtCore import QBuffer, QByteArray, QSize, Qt
from PySide6.QtGui import QImage, QImageReader, QImageWriter

from fuzzrel.project.report import MAX_LOGO_BYTES

_STORED_SIZE = QSize(600, 200)  # over 300 dots to the inch as printed
_MAX_PIXELS = 40_000_000


def logo_from_file(path: Path) -> str:
    """Scaled down until it is within the project's limit. Raises ValueError if it is no picture."""
    reader = QImageReader(str(path))
    reader.setDecideFormatFromContent(True)
    reader.setAutoTransform(True)
    image = _read(reader)
    if image.isNull():
        raise ValueError(f"{path.name} cannot be read as a picture of up to {_MAX_PIXELS // 10**6} million pixels")
    size = _STORED_SIZE.boundedTo(image.size())
    while True:
        scaled = image.scaled(size, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation)
        buffer = QBuffer()
        QImageWriter(buffer, b"png").write(scaled)
        if buffer.size() <= MAX_LOGO_BYTES:
            return base64.b64encode(buffer.data().data()).decode()
        size = size * 0.8


def logo_image(logo: str) -> QImage:
    """A null image if the text is no PNG or JPEG picture."""
    buffer = QBuffer()
    buffer.setData(QByteArray.fromBase64(logo.encode()))
    reader = QImageReader(buffer)
    return _read(reader) if reader.format().data() in (b"png", b"jpeg") else QImage()


def _read(reader: QImageReader) -> QImage:
    size = reader.size()
    return reader.read() if size.width() * size.height() <= _MAX_PIXELS else QImage()
