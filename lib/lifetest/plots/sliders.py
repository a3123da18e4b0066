"""A figure that the reader can move: frames drawn beforehand, and a slider that picks one."""

import json
from base64 import b64encode
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from html import escape
from io import BytesIO
from numbers import Real
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

# The markup has its styles and its one handler inline, since a notebook's output can load nothing
# else. JupyterLab would take the arrow keys for itself without the last two attributes. In a
# notebook that it does not trust, it strips the handler and lays bare the text of the noscript.
_MARKUP = """\
<div class="lifetest-slider" data-frames="{frames}" style="max-width: {width}px; margin: auto">
<img src="{image}" alt="{alt}" style="display: block; width: 100%; height: auto">
<label style="display: flex; flex-wrap: wrap; align-items: center; gap: 0 0.6em; margin: 0.4em">
<span>{label}</span>
<b aria-hidden="true" style="min-width: {digits}ch; text-align: left">{value}</b>
<input type="range" min="0" max="{last}" value="{start}" aria-valuetext="{value}"
 autocomplete="off" style="flex: 1 1 12em; min-height: 2.2em; cursor: pointer" oninput="
  const box = this.closest('.lifetest-slider');
  const [value, note, image] = (box.frames ??= JSON.parse(box.dataset.frames))[this.value];
  box.querySelector('img').src = image;
  box.querySelector('b').textContent = value;
  box.querySelector('[role=status]').textContent = note;
  this.setAttribute('aria-valuetext', value);"
 onkeydown="if (/^(Arrow|Page|Home|End)/.test(event.key)) event.stopPropagation()"
 data-lm-suppress-shortcuts="true">
</label>
<div role="status" style="margin: 0 0.4em 0.4em; text-align: left">{note}</div>
<noscript>To move the slider, run this cell or allow scripts.</noscript>
</div>"""


@dataclass(frozen=True, repr=False)
class Slider:
    """Frames, each a value as text, a remark and a picture, shown with a slider or as a still."""

    label: str
    values: Sequence[str]
    notes: Sequence[str]
    pictures: Sequence[bytes]
    start: int
    width: int

    def __repr__(self) -> str:
        first, last = self.values[0], self.values[-1]
        return f"<{self.label}: {len(self.values)} frames from {first} to {last}>"

    def _repr_png_(self) -> bytes:
        return self.pictures[self.start]

    def _repr_html_(self) -> str:
        images = ["data:image/png;base64," + b64encode(png).decode() for png in self.pictures]
        return _MARKUP.format(
            frames=escape(json.dumps(list(zip(self.values, self.notes, images, strict=True)))),
            width=self.width,
            image=images[self.start],
            alt=escape(f"A figure that follows the slider below it: {self.label}"),
            label=escape(self.label),
            digits=max(map(len, self.values)),
            value=escape(self.values[self.start]),
            note=escape(self.notes[self.start]),
            last=len(self.values) - 1,
            start=self.start,
        )


def slider(
    draw: Callable[[Any], object], values: Iterable[Any], *, label: str, start: Any = None
) -> Slider:
    """Draw a figure for each of `values`, and show them in a notebook under one slider.

    Every frame is drawn at once, so the slider needs no kernel and no network, and it keeps working
    in an exported page. Each panel keeps one place and one pair of limits, wide enough for all
    frames, so that only the data move.

    Parameters
    ----------
    draw : callable
        Takes one value and makes one new pyplot figure, with the same panels each time. If it
        returns a string, that is shown under the slider and read out by screen readers.
    values : iterable of numbers or strings
        The positions of the slider, two or more.
    label : str
        What the slider sets, as plain text.
    start : optional
        The value that is shown first, and in print. The default is the first.

    Returns
    -------
    object
        Shows itself when it is the last expression of a cell.

    Examples
    --------
    >>> def draw(shape):
    ...     law = stats.weibull_min(shape)
    ...     ages = np.linspace(0.05, 3, 100)
    ...     plt.plot(ages, law.pdf(ages))
    ...     return f"The median is {law.median():.2f}."
    >>> lt.plots.slider(draw, [0.5, 1, 2], label="Weibull shape", start=1)
    <Weibull shape: 3 frames from 0.5 to 2>
    """
    values = list(values)
    texts = [_text(value) for value in values]
    if len(texts) < 2 or len(set(texts)) < len(texts):
        raise ValueError(f"values must be two or more, and all different; got {texts}.")
    if not isinstance(label, str) or not label.strip():
        raise ValueError("label must say what the slider sets, such as 'Weibull shape'.")
    if start is not None and _text(start) not in texts:
        raise ValueError(f"start must be one of the values ({'; '.join(texts)}); got {start!r}.")
    first = 0 if start is None else texts.index(_text(start))

    figures, notes = zip(*(_capture(draw, value) for value in values), strict=True)
    _hold_still(figures, figures[first])
    pictures = [_png(figure) for figure in figures]
    return Slider(label, texts, notes, pictures, first, round(figures[first].bbox.width))


def _text(value: Any) -> str:
    if not isinstance(value, Real):
        return str(value)
    return f"{float(value):,.0f}" if abs(float(value)) >= 1e5 else f"{float(value):,.5g}"


def _capture(draw: Callable[[Any], object], value: Any) -> tuple[Figure, str]:
    """Call `draw`, and take its figure away from pyplot, which would show it."""
    import matplotlib.pyplot as plt

    before = set(plt.get_fignums())
    # A call such as plt.plot would otherwise draw on a figure that the caller has open.
    blank = plt.figure()
    try:
        note = draw(value)
    finally:
        made = [plt.figure(number) for number in plt.get_fignums() if number not in before]
        for figure in made:
            plt.close(figure)
    made = [figure for figure in made if figure is not blank or figure.axes]
    if len(made) != 1:
        raise ValueError(
            f"draw must make one new figure, and not show or close it; for {value!r} it left "
            f"{len(made)}."
        )
    return made[0], note if isinstance(note, str) else ""


def _hold_still(figures: Sequence[Figure], model: Figure) -> None:
    """Give each panel the same limits in all figures, and the place that it has in `model`."""
    if len({len(figure.axes) for figure in figures}) > 1:
        raise ValueError("draw must make the same number of panels for every value.")
    panels = list(zip(*(figure.axes for figure in figures), strict=True))
    for panel in panels:
        x, y = _cover([ax.get_xlim() for ax in panel]), _cover([ax.get_ylim() for ax in panel])
        for ax in panel:
            ax.set(xlim=x, ylim=y)
    if (engine := model.get_layout_engine()) is not None:
        engine.execute(model)
    for panel, place in zip(panels, [ax.get_position(True) for ax in model.axes], strict=True):
        for ax in panel:
            ax.set_position(place)
    for figure in figures:
        figure.set_layout_engine("none")


def _cover(limits: list[tuple[float, float]]) -> tuple[float, float]:
    low, high = float(np.min(limits)), float(np.max(limits))
    return (low, high) if limits[0][0] < limits[0][1] else (high, low)


def _png(figure: Figure) -> bytes:
    image = BytesIO()
    # savefig would draw the figure twice, and could crop each frame to another size.
    FigureCanvasAgg(figure).print_png(image, metadata={"Software": None})
    return image.getvalue()
