"""What kind of disk a file is on: whether it can be written, and whether it is a network share."""

import errno
import os
import re
import subprocess
import sys
from pathlib import Path

_SHARED_SYSTEMS = re.compile(
    r"nfs\d?|cifs|smb\w*|afpfs|webdav|davfs|9p|ceph|fuse\.(sshfs|gvfs.*|rclone)"
)
_DRIVE_REMOTE = 4


def is_writable(path: Path) -> bool:
    """Return whether an existing file and its folder can be written.

    The folder is really tried, since Windows reports a locked stick as writable. The file is not:
    closing it would release the locks that SQLite holds on it in this process.
    """
    folder = path.resolve().parent
    if not (os.access(path, os.W_OK) and os.access(folder, os.W_OK)):
        return False
    probe = folder / f".honbu-{os.urandom(6).hex()}"
    try:
        probe.touch()
        probe.unlink()
    except OSError as error:
        return error.errno not in (errno.EACCES, errno.EPERM, errno.EROFS)
    return True


def is_on_share(path: Path) -> bool:
    """Return whether a file is on another computer's disk."""
    path = path.resolve()  # on Windows, this turns a mapped drive into its share
    if sys.platform == "win32":
        import ctypes

        return bool(ctypes.windll.kernel32.GetDriveTypeW(path.anchor) == _DRIVE_REMOTE)
    holding = [(folder, system) for folder, system in mounts() if path.is_relative_to(folder)]
    _folder, system = max(reversed(holding), key=lambda mount: len(mount[0]), default=("", ""))
    return bool(_SHARED_SYSTEMS.fullmatch(system))


def mounts() -> list[tuple[str, str]]:
    """Return each mounted folder and its type of file system, on Linux or macOS."""
    try:
        if sys.platform == "darwin":
            table = subprocess.run(["/sbin/mount"], capture_output=True, check=False).stdout
            return re.findall(r" on (.+) \((\w+)", os.fsdecode(table))
        lines = os.fsdecode(Path("/proc/self/mounts").read_bytes()).splitlines()
    except OSError:
        return []
    fields = (line.split(" ") for line in lines)
    return [(folder.replace("\\040", " "), system) for _device, folder, system, *_rest in fields]
