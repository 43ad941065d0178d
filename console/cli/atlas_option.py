"""The `--atlas` option of the commands that route or draw a map."""

from pathlib import Path
from typing import Annotated

import typer


def _use(context: typer.Context, path: Path | None) -> Path | None:
    """Make the file the atlas in use until the command ends, so that commands need not pass it on."""
    if path:
        from console.atlas.library import using_atlas

        context.with_resource(using_atlas(path))
    return path


AtlasOption = Annotated[
    Path | None,
    typer.Option("--atlas", metavar="FILE", callback=_use, help="Default: the console's atlas."),
]
