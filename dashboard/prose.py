"""Text on the page. All of it goes out as escaped HTML, since Streamlit's own elements would
read a user's name for an insurer or market as Markdown."""

from collections.abc import Iterable
from html import escape
from typing import NamedTuple

import streamlit as st


class Card(NamedTuple):
    label: str
    figure: str
    meaning: str = ""
    colour: str = ""


def _tag(name: str, style: str, text: str) -> str:
    return f'<{name} class="mw-{style}">{escape(text)}</{name}>'


def title(text: str, purpose: str) -> None:
    st.html(_tag("h1", "title", text) + _tag("p", "small", purpose))


def heading(text: str, detail: str = "") -> None:
    st.html(_tag("h2", "heading", text) + _tag("p", "small", detail))


def lead(text: str) -> None:
    st.html(_tag("p", "lead", text))


def small(text: str) -> None:
    st.html(_tag("p", "small", text))


def notice(text: str) -> None:
    st.html(_tag("p", "notice", text))


def warning(text: str) -> None:
    st.html(_tag("p", "notice mw-warning", text))


def bullets(lines: Iterable[str]) -> None:
    st.html(f"<ul>{''.join(_tag('li', 'bullet', line) for line in lines)}</ul>")


def cards(shown: Iterable[Card]) -> None:
    boxes = (
        f'<div class="mw-card" style="border-top-color: {card.colour or "#CBD2D9"}">'
        + _tag("div", "label", card.label)
        + _tag("div", "figure", card.figure)
        + _tag("div", "small", card.meaning)
        + "</div>"
        for card in shown
    )
    st.html(f'<div class="mw-cards">{"".join(boxes)}</div>')
