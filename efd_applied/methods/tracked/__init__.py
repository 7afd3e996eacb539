"""Our EFD for components whose frequencies move. `method` has the steps in order."""

from .method import tracked_efd as tracked_efd
