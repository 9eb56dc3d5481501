"""Terminal text that wraps to the window, and is plain when piped or when NO_COLOR is set."""

import io
import os
import shutil
import sys
from collections.abc import Collection, Iterable, Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from snortopt.core.text import one_line

_WIDEST = 110
_LABEL_WIDTH = 10


class Page:
    """Text for a terminal, built line by line. Users' text in it is never taken for markup."""

    def __init__(self) -> None:
        on_terminal = sys.stdout.isatty()
        self._buffer = io.StringIO()
        styled = on_terminal and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
        self._console = Console(
            file=self._buffer,
            width=min(max(shutil.get_terminal_size().columns, 40), _WIDEST) if on_terminal else 80,
            color_system="standard" if styled else None,
            force_terminal=styled,
            highlight=False,
        )

    def line(self, text: str = "", style: str = "") -> None:
        self._console.print(Text(one_line(text), style))

    def verbatim(self, text: str) -> None:
        """Never wrapped, so that it can be copied."""
        self._console.print(Text("  " + one_line(text), "bold"), soft_wrap=True)

    def labelled(self, label: str, lines: str | Iterable[str], style: str = "bold") -> None:
        grid = Table.grid(padding=(0, 1))
        grid.add_column(width=_LABEL_WIDTH, style=style, no_wrap=True)
        grid.add_column(overflow="fold")
        for number, text in enumerate([lines] if isinstance(lines, str) else lines):
            grid.add_row("" if number else label, Text(one_line(text)))
        if grid.row_count:
            self._console.print(grid)

    def table(self, headers: Sequence[str], rows: Iterable[Sequence[str]], left: Collection[int] = (0,)) -> None:
        table = Table(box=None, pad_edge=False, header_style="bold")
        for column, header in enumerate(headers):
            table.add_column(Text(one_line(header)), justify="left" if column in left else "right", overflow="fold")
        for row in rows:
            table.add_row(*(Text(one_line(cell)) for cell in row))
        self._console.print(table)

    def text(self) -> str:
        return "".join(line.rstrip() + "\n" for line in self._buffer.getvalue().splitlines())
