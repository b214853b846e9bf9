"""The chart of the last days as a small PNG, for a page that shows nothing else of ours."""

import io

from PIL import Image, ImageDraw, ImageFont

from .history import HistoryChart

_COLUMNS, _PANEL_WIDTH, _PANEL_HEIGHT, _MARGIN = 2, 480, 140, 24
_BARS_TOP, _BARS_BOTTOM, _LEAST_HEIGHT = 32, 112, 2
_INK, _QUIET, _USUAL, _ODD = "#17202e", "#586376", "#9fb1d1", "#d9541e"


def history_png(chart: HistoryChart) -> bytes:
    image = Image.new("RGB", (_COLUMNS * _PANEL_WIDTH, len(chart.panels) // _COLUMNS * _PANEL_HEIGHT), "white")
    draw, font = ImageDraw.Draw(image), ImageFont.load_default(13)
    step = (_PANEL_WIDTH - 2 * _MARGIN) // chart.slots
    for number, panel in enumerate(chart.panels):
        left, top = number % _COLUMNS * _PANEL_WIDTH + _MARGIN, number // _COLUMNS * _PANEL_HEIGHT
        right, floor = left + step * chart.slots, top + _BARS_BOTTOM
        draw.text((left, top + 10), panel.title, _INK, font)
        draw.text((right, top + 10), panel.top, _QUIET, font, anchor="ra")
        draw.line((left, floor + 1, right, floor + 1), "#dfe3ea")
        for bar in panel.bars:
            x, height = left + bar.slot * step, max(_LEAST_HEIGHT, bar.height * (_BARS_BOTTOM - _BARS_TOP))
            if bar.odd:
                draw.rectangle((x + 1, top + _BARS_TOP, x + step - 2, floor), "#fde9df")
            draw.rectangle((x + 1, floor - height, x + step - 2, floor), _ODD if bar.odd else _USUAL)
        for slot, text in chart.ticks.items():
            draw.text((left + (slot + 0.5) * step, floor + 5), text, _QUIET, font, anchor="ma")
    content = io.BytesIO()
    image.save(content, "PNG")
    return content.getvalue()
