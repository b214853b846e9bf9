"""Brings every distance, and every price for one, into one unit."""

from ...faults import Fault
from ...records.columns import Column
from ...records.tables import Findings, Table
from ..units import KILOMETRES, UNITS, scaled


def convert_lengths(tables: dict[str, Table], findings: Findings) -> None:
    """To kilometres. Where the day's distances have no unit, the one that the vehicles name is taken to be theirs."""
    columns = [
        (table, column, table.readings[column.name].unit)
        for table in tables.values()
        for column in table.declared
        if column.measure in ("distance", "per distance")
        and any(value is not None for value in table.columns[column.name])
    ]
    if "distances" in tables:
        own = next((unit for table, _, unit in columns if table.name == "distances"), None)
    else:
        own = KILOMETRES.name if any("lat" in table for table in tables.values()) else None
    named = {unit for _, _, unit in columns if unit}
    if not own and len(named) < 2:
        return
    for table, column, unit in columns:
        if unit and own:
            _convert(table, column, unit)
        elif table.name == "vehicles" and own != KILOMETRES.name and (not unit or not own):
            findings.faults.append(_unit_in_doubt(table, column, sorted(named), own))
            return


def _convert(table: Table, column: Column, unit: str) -> None:
    if (size := next(each.size for each in UNITS[unit] if each.measure == "distance")) != 1:
        factor = size if column.measure == "distance" else 1 / size
        table.columns[column.name] = [value and scaled(value, factor) for value in table.columns[column.name]]
        table.readings[column.name].converted_to = KILOMETRES.name


def _unit_in_doubt(table: Table, column: Column, named: list[str], own: str | None) -> Fault:
    if own:
        problem = f"{column.name} names no unit, and could be in {own} as the distances are, or in km."
        remedy = f'Write {column.name} = "{own}" or "km" under [units.vehicles] in plan.toml, or add it to the header.'
    else:
        problem = f"its columns are in {' and '.join(named)}, and the distances of the day have no unit."
        remedy = "Give these columns in the one unit of the coordinates or the distances."
    return Fault(problem, remedy, table.file, column=column.name)
