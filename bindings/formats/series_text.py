"""Tables of text, read a block at a time. Titles and empty rows are passed over; an empty cell is NaN."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np

from rotorloop import files
from rotorloop.bindings.formats.series_cells import MISSING, Clock, has_decimal_commas, is_ambiguous, is_number, number
from rotorloop.blocks.declare import Array
from rotorloop.files import InputError

BLOCK, LARGEST_WIDE_TEXT, HEADING_LINES = 1 << 22, 1 << 28, 200
TELLING_LINES = 2000
TIME = "Time"
LONGEST_REMARK = 20  # lines
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)")  # and not a spreadsheet's error
_OPEN_CELL = re.compile(r'(^|[\t;,|]) *"([^"]|"")*$')
_BEGINS_AS_NUMBER = re.compile(r"\s*[-+.\u2212]?\.?\d")
_MARKED = re.compile(r"[.,]\d"), re.compile(r'\.\d|"[^"]*,\d')  # the second where commas part the cells
_TIMES = ("time", "timestamp", "datetime", "dateandtime", "timeutc", "timestamputc", "t", "zeit", "zeitstempel", "date")
_NAME_AND_UNIT = re.compile(r"(?s)(.*?)[\s_]*(?:[(\[](.*)[])])?")


def plain(name: str) -> str:
    """Return what is left of a name without letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.lower())


def _blocks(path: Path, progress: Callable[[float], object]) -> Iterator[list[str]]:
    """Yield the lines, a few megabytes at a time."""
    size = path.stat().st_size
    with path.open("rb") as file:
        rest = file.read(4)
        if b"\0" in rest or rest[:2] in (b"\xff\xfe", b"\xfe\xff"):  # UTF-16 and UTF-32 cannot be cut at a byte
            text, start = files.decode(files.read_bytes(path, LARGEST_WIDE_TEXT)).replace("\0", ""), 0
            while (end := text.find("\n", start + BLOCK)) >= 0:
                yield text[start:end].split("\n")
                start = end + 1
            yield text[start:].split("\n")
            return
        while block := file.read(BLOCK):
            rest += block
            cut = rest.rfind(b"\n") + 1 or rest.rfind(b"\r", 0, -1) + 1 if len(block) == BLOCK else 0
            if not cut and len(rest) > 2 * BLOCK:
                raise InputError(f"{path}: is no table: it has a line of more than {BLOCK >> 20} MiB")
            if cut:
                yield files.decode(rest[:cut].replace(b"\0", b"")).split("\n")[:-1]
                rest = rest[cut:]
            progress(file.tell() / size)
        yield files.decode(rest.replace(b"\0", b"")).split("\n")


def _cells(line: str, separator: str) -> list[str]:
    if not separator:
        return re.findall(r"[^\s(\[]+(?: \[[^]]*\])?|[(\[][^])]*[])]", line)
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def _whole_rows(lines: list[str], first: int) -> Iterator[tuple[int, str]]:
    """Yield each row with its line's number. A remark in quotes may go on over several lines."""
    taken = 0
    for i, text in enumerate(lines):
        if i < taken:
            continue
        if text.count('"') % 2 and _OPEN_CELL.search(text):
            ends = (j for j in range(i + 1, min(i + LONGEST_REMARK, len(lines))) if lines[j].count('"') % 2)
            if (end := next(ends, None)) and not _OPEN_CELL.search(lines[end]):
                text, taken = " ".join(lines[i : end + 1]), end + 1
        yield first + i, text


def _is_numeric(cells: Iterable[str]) -> bool:
    """Whether a column holds numbers, and not remarks of which some may be numbers."""
    filled = [cell for cell in cells if cell.strip().lower() not in MISSING]
    return 2 * sum(map(is_number, filled)) > len(filled)


class _Layout:
    """The heading: the first line that has a time column and at least one more, and no number."""

    def __init__(self, path: Path, lines: list[str], wanted: Callable[[str], bool], time: str | None) -> None:
        self.path, self.clock = path, Clock()
        times, found = (plain(time),) if time else _TIMES, []
        for index, line in enumerate(lines[:HEADING_LINES]):
            separator = max("\t;,|", key=re.sub(r'"[^"]*"', "", line[:100_000]).count)
            separator = separator if separator in line else ""
            named = [_NAME_AND_UNIT.fullmatch(cell.strip()) for cell in _cells(line[:100_000].lstrip("# "), separator)]
            names = [m[1] if m else "" for m in named]
            keys = [plain(name) for name in names[: None if separator else 1]]
            if sum(map(bool, names)) > 1 and (key := next((key for key in times if key in keys), None)):
                found.append((separator, index, keys.index(key), names, [m[2] or "" if m else "" for m in named]))
        if not found:
            raise InputError(f"{path}: its first {HEADING_LINES} lines hold no heading with a {time or TIME} column")
        # A title such as "Date;2024-03-01" names a time too, but fewer columns.
        self.separator, self.start, when, names, self.units = max(
            found, key=lambda f: sum(map(bool, f[3])) * bool(f[0])
        )
        self.heading, names[when] = lines[self.start].strip(), names[when] if plain(names[when]) == "time" else TIME
        self.names = names
        self.kept = [when, *(i for i, name in enumerate(names) if i != when and name and wanted(name))]
        lower = [names[i].lower() for i in self.kept]
        twice = [names[i] for place, i in enumerate(self.kept) if lower[place] in lower[:place]]
        if twice and self.separator != "\t":  # OpenFAST repeats a channel that its deck lists twice
            raise InputError(f"{path}, line {self.start + 1}: two columns are named {twice[0]}")
        sample = _whole_rows(lines[self.start + 1 : self.start + HEADING_LINES], 0)
        rows = [_cells(line, self.separator) for _, line in sample]
        rows = [row for row in rows if any(map(_BEGINS_AS_NUMBER.match, row)) and not row[0].startswith("#")]
        self.numeric = {i for i, name in enumerate(names) if name and _is_numeric(r[i] for r in rows if i < len(r))}
        self.needed = max(self.numeric.union(self.kept)) + 1  # remarks may be left out at a row's end
        after = {i + 1 for i in self.kept} - self.numeric.union(self.kept)
        self.remarks = sorted(after) if self.separator == "," else []
        self.decimal_comma: bool | None = None
        self.begun = False

    def learn_marks(self, lines: list[str]) -> None:
        """Until a cell shows which mark parts the decimals, one such as 43.000 cannot be read."""
        if self.decimal_comma is None:
            marked = (
                line for line in lines if _MARKED[self.separator == ","].search(line) and not line.startswith("#")
            )
            rows = [_cells(line, self.separator) for line in islice(marked, TELLING_LINES)]
            for columns in (self.kept, self.numeric):
                if self.decimal_comma is None:
                    self.decimal_comma = has_decimal_commas(row[i] for row in rows for i in columns if i < len(row))

    def _is_unclear(self, text: str) -> bool:
        """Between commas or blanks a point is a decimal one, since no spreadsheet with decimal commas writes so."""
        return self.decimal_comma is None and ("," in text or ("." in text and self.separator not in ("", ",")))

    def quickly(self, lines: list[str]) -> Array | None:
        """Return the rows of lines that hold nothing but plain numbers, and else None."""
        text, separator = "\n".join(lines), self.separator
        if '"' in text or (separator and text.count(separator) != len(lines) * (len(self.names) - 1)):
            return None
        if self._is_unclear(text.replace(separator, " ") if separator else text):
            return None
        if self.decimal_comma:
            if "." in text:
                return None
            lines = text.replace(",", ".").split("\n")
        try:
            rows = np.loadtxt(lines, delimiter=separator or None, usecols=self.kept if separator else None, ndmin=2)
        except ValueError:
            return None
        return rows if separator else rows[:, self.kept] if rows.shape[1] == len(self.names) else None

    def _value(self, cell: str, place: int, line: int) -> float:
        if self._is_unclear(cell) and is_ambiguous(cell):
            whole, decimal = re.sub("[.,]", "", cell.strip()), cell.strip().replace(",", ".")
            raise InputError(
                f"{self.path}, line {line}: {cell.strip()!r} may be {whole} or {float(decimal):g}, and no other number "
                f"shows which mark parts the decimals (column {self.names[self.kept[place]]}). "
                f"Write {whole}, or {decimal}0"
            )
        try:
            if place == 0 and ":" in cell:
                self.units[self.kept[0]] = "s"
                return self.clock.seconds(cell)
            return number(cell, bool(self.decimal_comma))
        except ValueError:
            kind = "a number" if place else "a number, nor a time such as 2024-03-01 12:00:00.05"
            column = self.names[self.kept[place]]
            raise InputError(
                f"{self.path}, line {line}: {cell.strip()[:40]!r} is not {kind} (column {column})"
            ) from None

    def _spills(self, cells: list[str]) -> bool:
        """Whether a row that is too long has a number where its remarks should begin."""
        first = next((cell for cell in cells[self.needed :] if cell.strip()), "")
        return is_number(first)

    def _refuse_split_number(self, cells: list[str], line: int) -> None:
        """The thousands of 43,000 would pass for a remark."""
        for i in self.remarks:
            if i < len(cells) and cells[i].isdigit() and is_ambiguous(joined := f"{cells[i - 1]},{cells[i]}"):
                raise InputError(f"{self.path}, line {line}: {joined!r} reaches into the remarks; take out its comma")

    def carefully(self, lines: list[str], first: int) -> Array:
        rows, width, point = [], len(self.names), "?" if self._is_unclear(".") else "."
        for line, text in _whole_rows(lines, first) if self.separator else enumerate(lines, first):
            if not text.strip(f' "\u00a0\x1a{self.separator}') or _COMMENT.match(text) or text.strip() == self.heading:
                continue
            cells = _cells(text, self.separator)
            if not self.begun and not any(map(_BEGINS_AS_NUMBER.match, cells)):
                below = [cell.strip().strip("()[] ").removesuffix("-") for cell in cells] + [""] * width
                self.units = [unit or cell for unit, cell in zip(self.units, below, strict=False)]
                continue
            if len(cells) < self.needed or (any(cell.strip() for cell in cells[width:]) and self._spills(cells)):
                raise InputError(f"{self.path}, line {line}: has {len(cells)} values, but the heading has {width}")
            self._refuse_split_number(cells, line)
            self.begun, row = True, [self._value(cells[self.kept[0]], 0, line)]
            for place, i in enumerate(self.kept[1:], 1):
                cell = cells[i]
                try:  # the usual cell, at a fifth of the cost
                    row.append(
                        float(
                            cell.replace(".", "?").replace(",", ".") if self.decimal_comma else cell.replace(".", point)
                        )
                    )
                except ValueError:
                    row.append(self._value(cell, place, line))
            rows.append(row)
        return np.array(rows, float).reshape(-1, len(self.kept))


def read(
    path: Path, wanted: Callable[[str], bool], time: str | None, progress: Callable[[float], object]
) -> tuple[dict[str, Array], dict[str, str], dict[str, bool]]:
    """Return the values and the units of the time and the wanted columns, and whether each other one holds numbers.

    Units stand in the heading or below it.
    """
    return _read(path, _blocks(path, progress), wanted, time, first_line=1)


def read_columns(path: Path) -> Array:
    """Return the rows of a table whose columns are known by their places. Remarks begin with !, # or %."""
    blocks = ([" ".join(re.split("[!#%]", line)[0].split()) for line in block] for block in _blocks(path, bool))
    lines = next(blocks)
    start = next((index for index, line in enumerate(lines) if re.match(r'"?[-+]?\.?\d', line)), None)
    if start is None:
        raise InputError(f"{path}: has no row of numbers")
    separator = ";" if ";" in lines[start] else "" if re.search(r"[\d.] [-+.\d]", lines[start]) else ","
    width = len(_cells(lines[start].rstrip(",;"), separator))
    heading = (separator or " ").join([TIME, *(f"no.{place}" for place in range(2, max(width, 2) + 1))])
    values = _read(path, chain([[heading, *lines[start:]]], blocks), bool, None, first_line=start)[0]
    return np.column_stack(list(values.values()))


def _read(
    path: Path, blocks: Iterator[list[str]], wanted: Callable[[str], bool], time: str | None, first_line: int
) -> tuple[dict[str, Array], dict[str, str], dict[str, bool]]:
    lines = next(blocks)
    layout = _Layout(path, lines, wanted, time)
    line, parts, settled = first_line + layout.start + 1, [], layout.start + HEADING_LINES
    layout.learn_marks(lines[layout.start + 1 :])
    for block in chain([lines[layout.start + 1 : settled], lines[settled:]], blocks):
        layout.learn_marks(block)
        rows = layout.quickly(block) if layout.begun and any(block) else None
        parts.append(layout.carefully(block, line) if rows is None else rows)
        line += len(block)
    if sum(map(len, parts)) < 2:
        raise InputError(f"{path}: has fewer than two rows below its heading on line {layout.start + 1}")
    order = sorted(range(len(layout.kept)), key=layout.kept.__getitem__)
    values = {layout.names[layout.kept[i]]: np.concatenate([part[:, i] for part in parts]) for i in order}
    others = {name: i in layout.numeric for i, name in enumerate(layout.names) if name and i not in layout.kept}
    return values, {layout.names[i]: layout.units[i] for i in layout.kept}, others
