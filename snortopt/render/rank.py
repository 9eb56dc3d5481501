"""The ranking as a table or CSV, overall or by sequence."""

import csv
import io
from collections.abc import Iterable, Sequence

from snortopt.core.errors import some
from snortopt.core.text import one_line
from snortopt.core.values import percent
from snortopt.render.summary import blind_lines
from snortopt.render.terminal import Page
from snortopt.results.documents import CategoryRank, PartRank, RankDocument, SequenceGame

_MOST_COLUMNS = 6
_MOST_VOTES = 8


def rank_table(ranking: RankDocument, per_sequence: bool) -> str:
    page = Page()
    if per_sequence:
        _sequence_tables(page, ranking)
    rows = []
    for number, category in enumerate(ranking.categories, 1):
        rows.append([str(number), category.name, *_figures(category)])
        rows += [["", f"  {part.name}", *_figures(part)] for part in category.parts]
    page.table(["#", "Category", "Rules", "Shapley", "Banzhaf", "CPU alone"], rows, left=[1])
    page.line()
    page.labelled("Method", ranking.method.description)
    page.labelled("Dummies", [some(ranking.dummies, 20)] if ranking.dummies else [])
    page.labelled("Blind", blind_lines(ranking.blind_spots, ranking.unwinnable))
    return page.text()


def _figures(row: CategoryRank | PartRank) -> list[str]:
    return [f"{row.rules:,}", f"{row.shapley:.4f}", f"{row.banzhaf:.4f}", percent(row.cpu_alone)]


def _sequence_tables(page: Page, ranking: RankDocument) -> None:
    """Sequences by parts, as in the paper, while that fits a screen."""
    names = sorted({vote.name for game in ranking.sequences for vote in game.libraries})
    if len(names) > _MOST_COLUMNS:
        for game in ranking.sequences:
            _one_game(page, game)
        return
    for title, field, style in (
        ("Shapley", "shapley", ".4f"),
        ("Banzhaf", "banzhaf", ".4f"),
        ("Swings", "swings", ".6g"),
    ):
        rows = []
        for game in ranking.sequences:
            values = {vote.name: getattr(vote, field) for vote in game.libraries}
            rows.append([game.name, *(format(values.get(name, 0), style) for name in names)])
        page.table([title, *names], rows)
        page.line()
    figures = [
        [
            game.name,
            *(
                f"{x:.4f}"
                for x in (
                    game.unweighted_detectability,
                    game.ceiling,
                    game.efficiency,
                    game.weighted_efficiency,
                )
            ),
        ]
        for game in ranking.sequences
    ]
    page.table(["All parts", "Detectability", "weighted", "Efficiency", "weighted"], figures)
    page.line()


def _one_game(page: Page, game: SequenceGame) -> None:
    goal = "no choice can cover it" if game.needed is None else f"needs {game.needed:.3f}"
    page.line(f"{game.name}: weight {percent(game.weight)}, {goal}", "bold")
    page.line(
        f"detectability {game.unweighted_detectability:.3f} (weighted {game.ceiling:.3f}), "
        f"efficiency {game.efficiency:.3f} (weighted {game.weighted_efficiency:.3f})"
    )
    rows = [
        [
            vote.name,
            f"{vote.detectability:.4f}",
            f"{vote.shapley:.4f}",
            f"{vote.banzhaf:.4f}",
            _count(vote.swings),
        ]
        for vote in game.libraries[:_MOST_VOTES]
    ]
    if rows:
        page.table(["Part", "Detects", "Shapley", "Banzhaf", "Swings"], rows)
    if (more := len(game.libraries) - _MOST_VOTES) > 0:
        page.line(f"and {more} more; --format csv lists all")
    page.line()


def _count(number: int) -> str:
    digits = str(number)
    return digits if len(digits) < 10 else f"{digits[0]}.{digits[1:3]}e{len(digits) - 1}"


def rank_csv(ranking: RankDocument, per_sequence: bool) -> str:
    if per_sequence:
        return _csv(
            ["sequence", "weight", "name", "detectability", "shapley", "banzhaf", "swings", "method"],
            (
                [
                    game.name,
                    game.weight,
                    vote.name,
                    vote.detectability,
                    vote.shapley,
                    vote.banzhaf,
                    vote.swings,
                    game.method,
                ]
                for game in ranking.sequences
                for vote in game.libraries
            ),
        )
    return _csv(
        ["name", "rules", "shapley", "banzhaf", "cpu_alone", "dummy", "method"],
        (
            [
                each.name,
                each.rules,
                each.shapley,
                each.banzhaf,
                each.cpu_alone,
                str(each.dummy).lower(),
                ranking.method.name,
            ]
            for each in ranking.categories
        ),
    )


def _csv(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(headers)
    writer.writerows([_inert(cell) for cell in row] for row in rows)
    return buffer.getvalue()


def _inert(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    if not isinstance(cell, str):
        return cell
    text = one_line(cell)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
