"""Whether a file is on a network drive, and how SQLite is to be given its name."""

import os
from pathlib import PurePath, PurePosixPath
from urllib.parse import quote

import psutil

ONE_MACHINE = "INDEXLEDGER_ONE_MACHINE"
_NETWORK = ("nfs", "cifs", "smb", "afp", "afs", "ceph", "lustre", "gpfs", "glusterfs", "sshfs", "davfs", "webdav")


def is_shared(path: PurePath) -> bool:
    """Of a resolved path. Windows resolves a mapped drive to its share."""
    if os.environ.get(ONE_MACHINE) == "1":
        return False
    if not isinstance(path, PurePosixPath):
        drive = path.drive.upper()
        return drive.startswith("\\\\?\\UNC") or (drive.startswith("\\\\") and not drive.endswith(":"))
    try:
        # Of two mounts in one place, the later hides the earlier.
        kinds = {each.mountpoint: each.fstype for each in psutil.disk_partitions(all=True)}
    except OSError:
        return False
    kind = next((kinds[str(place)] for place in (path, *path.parents) if str(place) in kinds), "")
    return kind.removeprefix("fuse.").startswith(_NETWORK)


def uri_of(path: PurePath) -> str:
    """SQLite refuses a host in a URI, so a share's server stays in the path."""
    name = path.as_posix()
    return f"file://{'' if name.startswith('/') else '/'}{quote(os.fsencode(name), safe='/:')}"
