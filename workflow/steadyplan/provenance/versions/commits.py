"""A version, and the git commit that stores it."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from typing import Self, cast

from dulwich.objects import Commit, ObjectID

from steadyplan.provenance.versions.objects import DamageError, Objects
from steadyplan.wording import one_line

ID_LENGTH = 10

_AUTHOR = b"steadyplan <steadyplan@localhost>"
_FINISHED = "Finished: yes"
_FOLLOWS = re.compile(rb"(.*\n)Follows: ([0-9a-f]{40})\n", re.DOTALL)


@dataclass(frozen=True)
class Version:
    commit: ObjectID
    tree: ObjectID
    parent: ObjectID | None
    time: datetime
    summary: str
    finished: bool  # True if a run made it, and False if a restore saved it
    full_id: ObjectID  # the commit that first recorded it, which an imported version keeps

    @property
    def id(self) -> str:
        return self.full_id[:ID_LENGTH].decode()

    @classmethod
    def of(cls, commit: Commit) -> Self:
        try:
            summary, *rest = commit.message.decode(errors="replace").split("\n")
            zone = timezone(timedelta(seconds=commit.commit_timezone))
            time = datetime.fromtimestamp(commit.commit_time, zone)
            time.astimezone()  # as `history` will
            parent, full_id = next(iter(commit.parents), None), original(commit).id
            finished = _FINISHED in rest
            return cls(commit.id, commit.tree, parent, time, one_line(summary), finished, full_id)
        except (AttributeError, OSError, OverflowError, TypeError, ValueError) as error:
            raise DamageError(f"commit {commit.id.decode()} is not a version") from error

    @classmethod
    def read(cls, objects: Objects, name: ObjectID) -> Self:
        return cls.of(read_commit(objects, name))


def read_commit(objects: Objects, name: ObjectID) -> Commit:
    return objects.read(name, Commit, f"version {name[:ID_LENGTH].decode()}")


def new_commit(tree: ObjectID, parent: ObjectID | None, summary: str, finished: bool) -> Commit:
    commit, now = Commit(), datetime.now().astimezone()
    commit.tree, commit.parents = tree, [parent] if parent else []
    commit.author = commit.committer = _AUTHOR
    commit.author_time = commit.commit_time = int(now.timestamp())
    offset = now.utcoffset() or timedelta()
    commit.author_timezone = commit.commit_timezone = offset // timedelta(minutes=1) * 60
    commit.message = f"{summary}\n\n{_FINISHED if finished else 'Finished: no'}\n".encode()
    return commit


def standalone(commit: Commit) -> Commit:
    """The same version without the history before it, which an archive does not hold.

    Git needs every parent to be present, so the parent is named in the message instead.
    """
    if not commit.parents:
        return commit
    copy = cast(Commit, commit.copy())
    copy.parents, copy.message = [], b"%sFollows: %s\n" % (commit.message, commit.parents[0])
    return copy


def original(commit: Commit) -> Commit:
    """The inverse of `standalone`. The id is calculated, so no version can claim another's."""
    if commit.parents or not (parts := _FOLLOWS.fullmatch(commit.message)):
        return commit
    copy = cast(Commit, commit.copy())
    copy.message, copy.parents = parts[1], [ObjectID(parts[2])]
    return copy
