import math
from dataclasses import dataclass
from decimal import Decimal

from labuncert.charts.svg import MUTED, RULE, Drawing, text_width
from labuncert.engine.figures import written


@dataclass(frozen=True)
class Scale:
    """Maps the values from `low` to `high` onto the coordinates from `start` to `stop`."""

    low: float
    high: float
    start: float
    stop: float

    def __call__(self, value: float) -> float:
        return self.start + (value - self.low) / (self.high - self.low) * (self.stop - self.start)

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """Round values, a step of 1, 2 or 5 times a power of ten apart."""
        rough = (self.high - self.low) / max(most, 2)
        power = math.floor(math.log10(rough))
        step = next(
            Decimal(m).scaleb(power).normalize() for m in (1, 2, 5, 10) if m * 10.0**power >= rough * (1 - 1e-9)
        )
        multiples = range(
            math.ceil(Decimal(self.low) / step - Decimal("1e-9")),
            math.floor(Decimal(self.high) / step + Decimal("1e-9")) + 1,
        )
        return [(float(n * step), written(n * step).replace("-", "−") if n else "0") for n in multiples]


def horizontal_axis(drawing: Drawing, scale: Scale, y: float, title: str, grid_top: float | None = None) -> None:
    widest = max(text_width(label) for _value, label in scale.ticks(8))
    for value, label in scale.ticks(min(10, int((scale.stop - scale.start) / (widest + 24)))):
        x = scale(value)
        if grid_top is not None:
            drawing.line((x, grid_top), (x, y), stroke=RULE, stroke_width=0.6)
        drawing.line((x, y), (x, y + 4), stroke=MUTED)
        half = text_width(label) / 2
        drawing.text(min(max(x, half), drawing.width - half), y + 17, label, "middle", MUTED)
    drawing.line((scale.start, y), (scale.stop, y), stroke=MUTED)
    drawing.text((scale.start + scale.stop) / 2, y + 34, title, "middle")
