"""Numbers and time stamps, as spreadsheets and SCADA systems spell them."""

import contextlib
import math
import re
from collections.abc import Iterable
from datetime import UTC, date, datetime

MISSING = frozenset(("", "-", "--", "?", "na", "n/a", "null", "none", "bad"))
DAY = 86_400
_GROUPED = re.compile(r"[-+]?\d{1,3}(?:([.,' \u00a0\u202f\u2019])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_AMBIGUOUS = re.compile(r"[-+\u2212]?[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL = re.compile(r"[-+\u2212]?(?:\d*|\d{1,3}(?:\D\d{3})+(?=\D))([.,])\d+(?:[ed][-+]?\d+)?", re.IGNORECASE)
_STAMP = re.compile(r"(?:(\S.*?)[ ,T]+)?(\d{1,3}):(\d\d)(?::(\d\d))?([.,]\d+)? *([ap]m)?", re.IGNORECASE)
_DATES: tuple[str, ...] = (
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d %b %Y",
    "%d %B %Y",
    "%b %d, %Y",
    "%B %d, %Y",
    "%d-%b-%Y",
    "%d-%b-%y",
)
_DATES += tuple(
    f"{order}{year}" for order in ("%d.%m.", "%d/%m/", "%m/%d/", "%d-%m-", "%m-%d-") for year in ("%Y", "%y")
)


def is_number(cell: str) -> bool:
    try:
        return not math.isnan(number(cell, False))
    except ValueError:
        return False


def is_ambiguous(cell: str) -> bool:
    """Whether its mark may part decimals or thousands, as in 43.000 and 43,000."""
    return bool(_AMBIGUOUS.fullmatch(cell.strip()))


def _is_grouped_only(cell: str) -> bool:
    return is_ambiguous(cell) or max(cell.count(","), cell.count(".")) > 1 > min(cell.count(","), cell.count("."))


def has_decimal_commas(cells: Iterable[str]) -> bool | None:
    """Return None where no cell tells."""
    marks = [m[1] for cell in cells if (m := _DECIMAL.fullmatch(cell.strip())) and not _is_grouped_only(cell)]
    return marks.count(",") > marks.count(".") if marks else None


def number(cell: str, decimal_comma: bool) -> float:
    """Raises ValueError. A lone mark of the file's other kind, as in 1.234 among decimal commas, groups thousands."""
    text = cell.strip().replace("\u2212", "-").lower()
    if text in MISSING or text[0] == "#" or set(text) == {"*"}:  # a spreadsheet's error, and Fortran's overflow
        return math.nan
    grouped = _GROUPED.fullmatch(text)
    if grouped and (grouped[1] != ".,"[decimal_comma] or not text.lstrip("+-").replace(grouped[1], "", 1).isdigit()):
        text = text.replace(grouped[1], "")
    return float(text.replace(",", ".").replace("d", "e"))


class Clock:
    """Turns the cells of a time column into seconds since the first. They may hold a date, a time of day, or both."""

    def __init__(self) -> None:
        self.origin: datetime | None = None
        self.first = self.last = math.nan
        self.day, self.date = 0, ""
        self.readings: dict[str, date] = {}

    def _turn_to(self, text: str) -> None:
        """Where 01/02 may be read either way, the reading nearest to the date before holds."""
        readings = {}
        for form in _DATES:
            with contextlib.suppress(ValueError):
                readings[form] = datetime.strptime(text, form).date()
        steps = [(readings[form] - before).days for form, before in self.readings.items() if form in readings]
        if not readings or (self.date and not steps):
            raise ValueError(text)
        self.day += min(steps, key=abs, default=0)
        self.date, self.readings = text, readings

    def seconds(self, cell: str) -> float:
        """Raises ValueError."""
        text = cell.strip()
        if text.lower() in MISSING:
            return math.nan
        if text[4:5] == "-":
            with contextlib.suppress(ValueError):
                moment = datetime.fromisoformat(text.removesuffix(" UTC"))
                moment = moment if moment.tzinfo else moment.replace(tzinfo=UTC)
                self.origin = self.origin or moment
                return (moment - self.origin).total_seconds()
        if not (stamp := _STAMP.fullmatch(text)):
            raise ValueError(text)
        day, lead, middle, last, fraction, half = stamp.groups()
        if last is None and fraction:  # a spreadsheet's mm:ss.0
            lead, middle, last = "0", lead, middle
        hours = int(lead) % 12 + 12 * (half.lower() == "pm") if half else int(lead)
        now = 3600 * hours + 60 * int(middle) + int(last or 0) + float((fraction or "0").replace(",", "."))
        if day and day != self.date:
            self._turn_to(day)
        elif not day and abs(now - self.last) > DAY / 2:  # midnight
            self.day += 1 if now < self.last else -1
        self.first, self.last = now if math.isnan(self.first) else self.first, now
        return round(self.day * DAY + now - self.first, 9)
