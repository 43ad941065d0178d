"""Fills the server's templates. Every value is escaped, so users' text stays text."""

import functools
from typing import TYPE_CHECKING

from console.paths import RESOURCES

if TYPE_CHECKING:
    import jinja2


def render(name: str, /, **values: object) -> bytes:
    """Fill a template from the resources folder, and return it as UTF-8."""
    return _environment().get_template(name).render(values).encode()


@functools.cache
def _environment() -> "jinja2.Environment":
    import jinja2  # most consoles never serve

    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(RESOURCES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
