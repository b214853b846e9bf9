"""A small order database, whose two orders for DATE lie on one line: 20 there and back."""

import json

NASTY = "x'; drop table lines; --"
LINES = (
    "create table lines (no int, client text, x real, y real, kg numeric(9, 3), due date)",
    """insert into lines values (71, 'x''; drop table lines; --', 3, 4, 2, '2026-12-22'),
    (72, 'B', 6, 8, 1.25, '2026-12-22'), (73, 'C', 1, 1, 3, '2026-12-23')""",
)
ORDERS = "select client as customer_id, x, y, kg as demand from lines where due = :date"


def write_sources(folder, **sources):
    """Each source is a URL and a query."""
    text = 'depot = "0,0"\ncapacity = 100\n'
    for table, (url, query) in sources.items():
        text += f"[sources.{table}]\nurl = {json.dumps(url)}\n" + (f"query = {json.dumps(query)}\n" if query else "")
    folder.mkdir(exist_ok=True)
    (folder / "plan.toml").write_text(text)
    return folder
