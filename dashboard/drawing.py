"""The kinds of chart. Users' text reaches them only as data, never as a field or expression."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import pandas as pd

from dashboard.labels import label_of

# Altair checks each finished chart. Checking every part as well only slows the page.
alt.utils.schemapi.disable_debug_mode()

Drawing = alt.LayerChart

# Okabe and Ito's palette, which stays distinct under colour blindness. Lines differ by dash too.
BLUE, ORANGE, GREEN, PINK, SKY, RED, GREY = COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
    "#52606D",
)
_DASHES = [[1, 0], [7, 3], [2, 2], [9, 3, 2, 3], [4, 4]]
_MOST_MARKED_POINTS = 40
_HEIGHT = 360


def _axis(name: str, **more: Any) -> alt.Axis:
    label = label_of(name)
    return alt.Axis(title=label.axis_title, format=label.format(trim_zeros=True), **more)


def _tooltip(field: str, name: str = "") -> alt.Tooltip:
    label = label_of(name or field)
    if field == "quote_date":
        return alt.Tooltip(field, type="temporal", title=label.text, format="%-d %b %Y")
    if label.decimals is None:
        return alt.Tooltip(field, type="nominal", title=label.text)
    return alt.Tooltip(field, type="quantitative", title=label.text, format=label.format())


def _colour(series: pd.Series) -> alt.Color:
    names = list(series.unique())
    legend = alt.Legend(columns=3) if len(names) > 3 else alt.Legend()
    return alt.Color(
        "series:N",
        scale=alt.Scale(domain=names, range=list(COLOURS)),
        legend=legend if any(names) else None,
    )


def _rule(**position: Any) -> alt.Chart:
    """A dashed line at a value that matters, such as a fair price."""
    ((channel, value),) = position.items()
    return (
        alt.Chart(pd.DataFrame({"value": [value]}))
        .mark_rule(color=GREY, strokeDash=[4, 4], tooltip=None)
        .encode(**{channel: "value:Q"})
    )


def _long(frame: pd.DataFrame, key: str, values: Sequence[str], by: str) -> pd.DataFrame:
    """One row a point. A series is a column of `values`, or else a value of the column `by`."""
    if len(values) == 1:
        long = frame[[key]].assign(value=frame[values[0]], series=frame[by] if by else "")
    else:
        long = frame.melt([key], list(values), "series", "value")
        long["series"] = long["series"].map(lambda name: label_of(name).text)
    return long.dropna(subset="value")


def _tooltips(long: pd.DataFrame, key: str, unit: str) -> list[alt.Tooltip]:
    series = [alt.Tooltip("series:N", title="Series")] if long["series"].any() else []
    return [_tooltip(key), *series, _tooltip("value", unit)]


def _along(long: pd.DataFrame, key: str) -> alt.X:
    points = long[key].drop_duplicates()
    if key == "quote_date":
        days = (points.max() - points.min()).days
        axis = alt.Axis(
            title=label_of(key).text,
            format="%b %Y" if days > 270 else "%-d %b %Y",
            tickCount=8 if days > 8 else "day",
        )
        return alt.X(key, type="temporal", axis=axis, scale=alt.Scale(padding=12))
    ticks_at = {"values": sorted(points)} if len(points) <= 12 else {"tickCount": 10}
    scale = alt.Scale(zero=False, nice=False, padding=12)
    return alt.X(key, type="quantitative", axis=_axis(key, **ticks_at), scale=scale)


def lines(
    frame: pd.DataFrame,
    key: str,
    *values: str,
    by: str = "",
    unit: str = "",
    mark: float | None = None,
) -> Drawing:
    """`unit` is the column whose label suits all the values; `mark` draws a dashed level."""
    long, unit = _long(frame, key, values, by), unit or values[0]
    colour = _colour(long["series"])
    dashes = alt.Scale(domain=list(long["series"].unique()), range=_DASHES)
    base = alt.Chart(long).encode(
        _along(long, key),
        alt.Y(
            "value:Q",
            axis=_axis(unit, tickCount=6),
            scale=alt.Scale(zero=False, nice=False, padding=16),
        ),
    )
    legend = alt.Legend(symbolType="stroke", symbolSize=500, symbolStrokeWidth=2.5, columns=3)
    shown_legend = legend if long["series"].any() else None
    line = base.mark_line(strokeWidth=2.2).encode(
        colour.legend(shown_legend), alt.StrokeDash("series:N", scale=dashes, legend=shown_legend)
    )
    is_sparse = long[key].nunique() <= _MOST_MARKED_POINTS
    points = base.mark_circle(size=60, opacity=1 if is_sparse else 0).encode(
        colour.legend(None), tooltip=_tooltips(long, key, unit)
    )
    rules = [] if mark is None else [_rule(y=mark)]
    apart = alt.ScaleResolveMap(color="independent", strokeDash="independent")
    # Given here, since resolve_scale would copy the whole chart.
    resolve = alt.Resolve(scale=apart)
    return alt.LayerChart(layer=[*rules, line, points], height=_HEIGHT, resolve=resolve)


def _in_order(names: pd.Series) -> alt.Scale:
    """Without it, a chart that is given new rows keeps the order of the old ones."""
    return alt.Scale(domain=list(names.unique()))


def _names_down(names: pd.Series, grid: bool = False) -> alt.Y:
    axis = alt.Axis(grid=grid, title=None, labelLimit=380, labelOverlap=False, labelPadding=8)
    return alt.Y(f"{names.name}:N", scale=_in_order(names), axis=axis)


def _figures(base: alt.Chart, at: str, unit: str, gap: int = 6) -> list[alt.Chart]:
    """Each value in writing, on a white edge that keeps lines from running through it."""
    placed = base.encode(alt.X(f"{at}:Q"), alt.Text("value:Q", format=label_of(unit).format()))
    style: dict[str, Any] = {"align": "left", "dx": gap, "fontWeight": 600}
    return [
        placed.mark_text(stroke="white", strokeWidth=5, aria=False, **style),
        placed.mark_text(**style),
    ]


def bars(
    frame: pd.DataFrame,
    key: str,
    *values: str,
    by: str = "",
    unit: str = "",
    mark: float | None = None,
) -> Drawing:
    """Bars from zero, side by side for each name in `key`, with their figures."""
    long, unit = _long(frame, key, values, by), unit or values[0]
    base = alt.Chart(long.assign(end=long["value"].clip(lower=0))).encode(
        _names_down(long[key]),
        alt.YOffset("series:N", scale=_in_order(long["series"])),
        tooltip=_tooltips(long, key, unit),
    )
    bar = base.mark_bar().encode(
        alt.X("value:Q", axis=_axis(unit, tickCount=8)), _colour(long["series"])
    )
    figures = _figures(base, "end", unit)
    rules = [] if mark is None else [_rule(x=mark)]
    height = 110 + long[key].nunique() * (10 + 20 * long["series"].nunique())
    return alt.LayerChart(layer=[*rules, bar, *figures], height=height, padding={"right": 45})


def dots(frame: pd.DataFrame, key: str, value: str, mark: float | None = None) -> Drawing:
    """One dot a name, on an axis that need not start at zero, so that small gaps show."""
    base = alt.Chart(frame[[key]].assign(value=frame[value])).encode(
        _names_down(frame[key], grid=True), tooltip=[_tooltip(key), _tooltip("value", value)]
    )
    dot = base.mark_circle(size=130, color=BLUE, opacity=1).encode(
        alt.X("value:Q", axis=_axis(value, tickCount=8), scale=alt.Scale(zero=False, padding=50))
    )
    figures = _figures(base, "value", value, gap=10)
    rules = [] if mark is None else [_rule(x=mark)]
    layers = [*rules, dot, *figures]
    return alt.LayerChart(layer=layers, height=80 + 26 * len(frame))


def waterfall(
    frame: pd.DataFrame, parts: Sequence[str], total: str, unit: str, mark: float
) -> Drawing:
    """The first row's parts laid end to end, so that a negative one runs back, and their total."""
    row = frame.iloc[0]
    sizes = row[list(parts)].dropna().astype(float)
    steps = pd.DataFrame({"value": sizes, "start": sizes.cumsum() - sizes, "end": sizes.cumsum()})
    steps["colour"] = list(COLOURS[: len(steps)])
    steps.loc[total] = [row[total], 0.0, row[total], GREY]
    steps["part"] = [label_of(name).text for name in steps.index]
    steps["right"] = steps[["start", "end"]].max(axis="columns")
    base = alt.Chart(steps.reset_index(drop=True)).encode(
        _names_down(steps["part"]), tooltip=[_tooltip("part"), _tooltip("value", unit)]
    )
    bar = base.mark_bar(height=26).encode(
        alt.X("start:Q", axis=_axis(unit, tickCount=8)),
        alt.X2("end:Q"),
        alt.Color("colour:N", scale=None),
    )
    figures = _figures(base, "right", unit)
    return alt.LayerChart(
        layer=[_rule(x=mark), bar, *figures], height=70 + 38 * len(steps), padding={"right": 45}
    )
