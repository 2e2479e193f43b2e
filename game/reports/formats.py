"""The export formats, apart from their writers so that the command line starts quickly."""

from enum import StrEnum


class Format(StrEnum):
    CSV = "csv"
    XLSX = "xlsx"
    PDF = "pdf"
    BIDS = "bids"
