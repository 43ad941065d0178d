"""Windows' rules for files, imposed on Linux."""

import builtins
import contextlib
import errno
import io
import os
import re
from pathlib import Path

RESERVED = re.compile(r'(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?|.*[<>:"|?*\\].*|.*[^.][. ]')


def open_files():
    """Those that this process has open, or mapped into memory."""
    found = set()
    for descriptor in Path("/proc/self/fd").iterdir():
        with contextlib.suppress(OSError):
            found.add(str(descriptor.readlink()))
    maps = os.fsdecode(Path("/proc/self/maps").read_bytes()).splitlines()
    return found | {line[line.index("/") :] for line in maps if "/" in line}


def impose(monkeypatch):
    """Returns a list that gains every refusal, even one that Honbu catches."""
    refusals = []

    def refuse(path, cause):
        refusals.append(f"{path}: {cause}")
        raise PermissionError(errno.EACCES, cause, str(path))

    def check_name(path):
        if not isinstance(path, int) and RESERVED.fullmatch(Path(os.fsdecode(path)).name):
            refuse(path, "The name is reserved")

    def guard(name):
        real = getattr(os, name)

        def guarded(*paths, dir_fd=None, **options):
            folder = Path(f"/proc/self/fd/{dir_fd}" if dir_fd else ".").resolve()
            for path in paths:
                check_name(path)
                whole = str((folder / os.fsdecode(path)).resolve())
                if any(f"{held}/".startswith(f"{whole}/") for held in open_files()):
                    refuse(whole, "It is being used by another process")
            if name == "rename" and Path(paths[1]).exists():
                raise FileExistsError(errno.EEXIST, "It already exists", str(paths[1]))
            return real(*paths, **options, **({"dir_fd": dir_fd} if dir_fd else {}))

        monkeypatch.setattr(os, name, guarded)

    def open_in_cp932(file, mode="r", buffering=-1, encoding=None, *given, real=io.open, **options):
        if set(mode) & set("wxa"):
            check_name(file)
        if "b" not in mode and encoding in (None, "locale"):
            encoding = "cp932"
        return real(file, mode, buffering, encoding, *given, **options)

    for name in ("rename", "replace", "unlink", "remove"):
        guard(name)
    monkeypatch.setattr(io, "text_encoding", lambda encoding, *_level: encoding or "locale")
    for module in (io, builtins):
        monkeypatch.setattr(module, "open", open_in_cp932)
    return refusals
