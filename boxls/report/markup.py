"""HTML in which every plain string is escaped, so that text stays text."""

import re
from html import escape


class Html(str):
    """Markup that is known to be safe."""

    __slots__ = ()


def tag(name: str, *children: str, **attributes: str) -> Html:
    """In an attribute's name, `_` stands for `-`, and is dropped at the end (`class_`)."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(value)}"'
        for key, value in attributes.items()
    )
    inside = "".join(child if isinstance(child, Html) else escape(child) for child in children)
    return Html(f"<{name}{written}>{inside}</{name}>")


def formula(text: str) -> Html:
    """Text in which x_k and Δ_{k+1} become subscripts."""
    lowered = re.sub(r"_(?:\{(.*?)\}|([a-z]+))", r"<sub>\1\2</sub>", escape(text))
    return Html(lowered)


def inline_svg(svg: bytes, name: str, alt: str) -> Html:
    """One of our own figures, with its ids made unique in the page, and a text alternative."""
    text = svg.decode()
    text = re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{name}-", text[text.index("<svg") :])
    return tag("div", Html(text), role="img", aria_label=alt)
