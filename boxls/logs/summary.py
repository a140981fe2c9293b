"""How a log was read, for people and as JSON, so that a wrong reading can be seen at once."""

from boxls.logs.columns import ROLES
from boxls.logs.judge import ROW_PER_COORDINATE, Judgement
from boxls.logs.table import PrintedAt


def summary_lines(judgement: Judgement) -> list[str]:
    table, reading = judgement.checker.table, judgement.checker.reading
    form, columns = table.reader.form, table.columns
    title = form.title.format(f"{table.rows:,} rows")
    if count := table.reader.text_lines:
        title += f", and {count:,} {'line' if count == 1 else 'lines'} of other text"
    lines = [f"{table.name}: {title}"]
    for role in ROLES[1:]:
        if names := columns.named(role):
            trust = dict.fromkeys(map(str, table.formats[columns.span(role)]))
            shown = ", ".join(names if len(names) < 5 else [names[0], "...", names[-1]])
            lines.append(f"  {role} from {shown}, trusted to {' or '.join(trust)}")
    if reading.single:
        lines.append("  taken for single precision: if it is not, give --precision double")
    if reading.rows_per_iteration > 1:
        which = "first" if reading.printed_at is PrintedAt.START else "last"
        size = reading.rows_per_iteration
        lines.append(f"  an iteration has {size:,} rows, and the {which} of each is checked")
    elif judgement.may_have_more_rows:
        lines.append(f"  {ROW_PER_COORDINATE}")
    if any(printer.is_guess for printer in table.formats):
        lines.append("  if the printer keeps more digits than these numbers show, give --digits")
    return lines


def summary_json(judgement: Judgement) -> dict[str, object]:
    table, reading = judgement.checker.table, judgement.checker.reading
    return {
        "kind": "table",
        "rows": table.rows,
        "text_lines": table.reader.text_lines,
        "columns": {role: table.columns.named(role) for role in ROLES},
        "rows_per_iteration": reading.rows_per_iteration,
        "precision": "single" if reading.single else "double",
    }
