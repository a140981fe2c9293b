"""Elements of the report's page. MarkupSafe escapes every plain string, so that text stays text."""

import re

from markupsafe import Markup, escape


def tag(name: str, *children: str, **attributes: str) -> Markup:
    """In an attribute's name, `_` stands for `-`, and is dropped at the end (`class_`)."""
    written = Markup().join(
        Markup(' {}="{}"').format(key.rstrip("_").replace("_", "-"), value)
        for key, value in attributes.items()
    )
    return Markup("<{0}{1}>{2}</{0}>").format(name, written, Markup().join(children))


def formula(text: str) -> Markup:
    """Text in which x_k and Δ_{k+1} become subscripts."""
    return Markup(re.sub(r"_(?:\{(.*?)\}|([a-z]+))", r"<sub>\1\2</sub>", str(escape(text))))


def inline_svg(svg: bytes, name: str, alt: str) -> Markup:
    """One of our own figures, with its ids made unique in the page, and a text alternative."""
    text = svg.decode()
    text = re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{name}-", text[text.index("<svg") :])
    return tag("div", Markup(text), role="img", aria_label=alt)
